"""The rasters that a run wrote."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ..defaults import MAP_STATISTICS
from ..messages import Notes
from ..spatial.validation import Validation

ISOHYETS_FILE = "rain_isohyets.gpkg"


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
    isohyet_layers: tuple[str, ...] = ()

    @property
    def isohyets_path(self) -> Path:
        return self.files[0].path.with_name(ISOHYETS_FILE)

    def scale_of(self, file: MapFile) -> tuple[float, float]:
        """The ends of a colour scale: one for all return periods, and one for each statistic."""
        alike = [other for other in self.files if other.statistic == file.statistic]
        return min(other.minimum for other in alike), max(other.maximum for other in alike)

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
    yield from (folder / ISOHYETS_FILE, (folder / ISOHYETS_FILE).with_suffix(".qml"))
