"""A study run again from its ``run.json``."""

from __future__ import annotations

from pathlib import Path

from .formats.recorded_run import RecordedRun, read_run
from .formats.run_record import result_checksums, versions
from .messages import InputError, Note, listing, tr
from .progress import SILENT, Progress
from .study import Study, run_study


def rerun_study(
    record: Path | str,
    folder: Path | str,
    moved_to: Path | None = None,
    progress: Progress = SILENT,
) -> tuple[Study, Note]:
    """The new study, and a note that says whether its results are those of the first."""
    path = Path(record) / "run.json" if Path(record).is_dir() else Path(record)
    if path.resolve() == (Path(folder) / "run.json").resolve():
        raise InputError(tr("{folder} holds the first run. Choose another folder.", folder=folder))
    first = read_run(path, moved_to, progress.part(0, 0.05))
    study = run_study(first.inputs, folder, first.options, progress.part(0.05, 1))
    return study, _verdict(first, result_checksums(study))


def _verdict(first: RecordedRun, results: dict[str, str]) -> Note:
    if not first.results:
        return Note(tr("The first run kept no checksums of its results, so none were compared."))
    names = [name for name in first.results if first.results[name] != results.get(name)]
    if not names:
        return Note(tr("The maps and depths are identical to those of the first run."))
    text = tr("These files differ from those of the first run: {names}.", names=listing(names))
    changes = [
        f"{name} {first.versions.get(name)} → {version}"
        for name, version in versions().items()
        if first.versions.get(name) != version
    ]
    if changes:
        text += " " + tr("Versions have changed: {changes}.", changes=listing(changes))
    return Note(text, warning=True)
