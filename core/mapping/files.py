"""The rasters that a run wrote."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..defaults import MAP_STATISTICS
from ..messages import Notes
from ..spatial.validation import Validation


@dataclass(frozen=True)
class MapFile:
    path: Path
    return_period: float | None
    minimum: float
    maximum: float
    statistic: str | None = None


@dataclass(frozen=True)
class Maps:
    files: tuple[MapFile, ...]
    method: str
    notes: Notes
    validation: Validation | None = None

    def moved_to(self, folder: Path) -> Maps:
        files = tuple(replace(file, path=folder / file.path.name) for file in self.files)
        return replace(self, files=files)


def earlier_maps(folder: Path) -> Iterator[Path]:
    """Maps of other return periods would pass for results of this run."""
    for path in folder.glob("rain_*"):
        period = path.stem[len("rain_T") :].replace("_", "", 1)
        named = path.stem[len("rain_") :] in MAP_STATISTICS
        if (period.isdigit() or named) and path.suffix in (".tif", ".qml"):
            yield path
