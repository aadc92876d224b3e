"""A study's inputs and options, read back from its ``run.json`` and checked."""

from __future__ import annotations

import glob
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from ..messages import InputError, tr
from ..options import Options
from ..progress import SILENT, Progress
from ..results import Inputs
from .gauge_store import StoredLayer
from .gauges.hints import Hints
from .grids.hints import GridHints
from .kept_inputs import read_table_copy
from .run_record import FORMAT_VERSION, checksum


@dataclass(frozen=True)
class RecordedRun:
    """``results`` holds the checksums of the files that the run wrote."""

    inputs: Inputs
    options: Options
    versions: dict[str, str]
    results: dict[str, str]


def read_run(path: Path, moved_to: Path | None = None, progress: Progress = SILENT) -> RecordedRun:
    """Every input is as it was then, or this raises. ``moved_to`` is one more place to look."""
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(
                tr("{path} was written by a newer Sirba. Update the plugin.", path=path)
            )
        options = _options(record["options"])
        inputs = _inputs(record, path.resolve().parent, moved_to, progress)
        return RecordedRun(inputs, options, {**record["versions"]}, {**record.get("results", {})})
    except OSError as error:
        name, reason = error.filename or path, error.strerror or error
        raise InputError(tr("Cannot open {path}: {reason}.", path=name, reason=reason)) from error
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            tr(
                "{path} is not the run.json of a study, or was edited ({reason}). Give the file "
                "as Sirba wrote it.",
                path=path,
                reason=error,
            )
        ) from error


def _options(stored: dict[str, Any]) -> Options:
    """The scheduler changes no number, and an address in a file is not one to connect to."""
    hints = Hints(**_with_tuples(stored.get("hints", {})))
    grid_hints = GridHints(**stored.get("grid_hints", {}))
    rest = _with_tuples(stored)
    return Options(**{**rest, "hints": hints, "grid_hints": grid_hints, "scheduler": ""})


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(item) if isinstance(item, list) else item for key, item in stored.items()}


def _inputs(
    record: dict[str, Any], folder: Path, moved_to: Path | None, progress: Progress
) -> Inputs:
    found: dict[str, list[Any]] = {}
    for item in progress.over(record["inputs"]):
        found.setdefault(item["role"], []).append(_source(item, folder, moved_to))
    stations, basin, dem = (found.get(role, [None])[0] for role in ("stations", "basin", "dem"))
    outlet = tuple(record["outlet"]) if record.get("outlet") else None
    return Inputs(found["gauges"], stations, found.get("grid", ()), basin, dem, outlet)


def _source(item: dict[str, str], folder: Path, moved_to: Path | None) -> object:
    if "path" in item and "layer" not in item:
        return _file(item, folder, moved_to)
    copy = _copy(item, folder)
    if "layer" not in item:
        return copy.read_bytes()
    table = read_table_copy(copy, item["layer"])
    if "path" not in item:
        return table
    stored = StoredLayer(_file(item, folder, moved_to))
    stored.table = table
    return stored


def _copy(item: dict[str, str], folder: Path) -> Path:
    path = folder / Path(item["copy"]).name
    if not path.is_file() or checksum(path) != item["copy_sha256"]:
        raise InputError(
            tr(
                "{path}, the study's copy of a layer, is missing or has changed. Keep run.json "
                "with the other files of its folder.",
                path=path,
            )
        )
    return path


def _file(item: dict[str, str], folder: Path, moved_to: Path | None) -> Path:
    changed = []
    for path in filter(Path.exists, _places(item, folder, moved_to)):
        if checksum(path) == item["sha256"]:
            return path
        changed.append(path)
    if changed:
        raise InputError(
            tr(
                "{path} has changed since the study: its checksum differs. Restore the file, or "
                "run a new study with it.",
                path=changed[0].resolve(),
            )
        )
    raise InputError(
        tr(
            "Cannot find {path}, an input of the study. Name its new folder with --inputs.",
            path=item["path"],
        )
    )


def _places(item: dict[str, str], folder: Path, moved_to: Path | None) -> Iterator[Path]:
    # A Windows path splits at either slash, so this reads the records of every system.
    name = PureWindowsPath(item["path"]).name
    if moved_to is not None:
        yield from (moved_to / name, *sorted(moved_to.rglob(glob.escape(name))))
        if moved_to.name == name:
            yield moved_to
    if "relative_path" in item:
        yield folder / item["relative_path"]
    yield from (Path(item["path"]), folder / name)
