"""What cached maxima depend on: the files' content, the options and the code that reads."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from functools import cache
from pathlib import Path

from ...messages import InputError, tr
from ...progress import Progress
from ..cache import Cache, key_of
from ..checksums import file_checksum, file_state
from .reader import Grid


class Contents:
    """The checksums of a grid's files. They are not computed if there is no cache."""

    def __init__(self, paths: Sequence[Path], store: Cache, progress: Progress) -> None:
        self._states, self._checksums = {}, {}
        for path in progress.over(sorted(set(paths))):
            with _opening(path):
                self._states[path] = file_state(path)
                files = [path, *_sidecars(path)] if store.folder else []
                self._checksums[path] = [file_checksum(one, store, progress) for one in files]

    def key(self, *options: object) -> str:
        """Of the whole result. Its notes name the files, in the user's language."""
        files = [(path.name, checksums) for path, checksums in self._checksums.items()]
        return key_of(code_checksum(), files, tr("Warning: {text}"), options)

    def key_of_steps(self, grid: Grid, *options: object) -> str:
        """Of some years, which other files of the series leave as they are."""
        batches = [
            (
                self._checksums[batch.cells.source.path],
                batch.cells.source.name,
                batch.cells.rows,
                batch.cells.columns,
                batch.timing.starts,
                batch.timing.step_minutes,
                batch.timing.unit_mm,
            )
            for batch in grid.batches
        ]
        reading = grid.lon, grid.lat, grid.running, astuple(grid.hints)
        return key_of(code_checksum(), batches, reading, options)

    def check_unchanged(self, paths: Iterable[Path]) -> None:
        for path in paths:
            with _opening(path):
                if file_state(path) != self._states[path]:
                    raise InputError(
                        tr(
                            "{name} changed while it was being read. Run again once it is whole.",
                            name=path.name,
                        )
                    )


@cache
def code_checksum() -> str:
    """Changes with any release that could read a grid otherwise."""
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), *sorted((here.parents[1] / "records").glob("*.py"))]
    code = "".join(file.read_text(encoding="utf-8") for file in files)
    return hashlib.sha256(code.encode()).hexdigest()


def _sidecars(path: Path) -> list[Path]:
    """The files beside a raster from which GDAL takes band names, no-data values or position."""
    worlds = [path.with_suffix(suffix) for suffix in (".tfw", ".tifw", ".wld")]
    return [one for one in (Path(f"{path}.aux.xml"), *worlds) if one.is_file()]


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            tr("Cannot open {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from error
