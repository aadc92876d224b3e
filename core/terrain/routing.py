"""Where each cell's water goes, and how much ground drains through it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..progress import SILENT, Progress
from .depressions import filled
from .flats import flow_directions
from .grid import NOWHERE, Dem, Grid, rim

INWARD = (np.arange(8, dtype=np.uint8) + 4) % 8


@dataclass(frozen=True, eq=False)
class Routing:
    """Arrays by cell number. ``edge`` marks the cells beside the end of the data."""

    dem: Dem
    directions: Array
    drained_km2: Array
    edge: Array

    @property
    def grid(self) -> Grid:
        return self.dem.grid

    @property
    def heights_m(self) -> Array:
        return self.dem.heights_m.ravel()

    def below(self, cells: Array) -> Array:
        """The next cell downstream; the cell itself where water leaves the DEM."""
        return cells + self.grid.offsets[self.directions[cells]]

    def steps_m(self, cells: Array) -> Array:
        """The distance to the next cell downstream."""
        return self.grid.steps_m[self.grid.rows(cells), self.directions[cells]]


def route(dem: Dem, progress: Progress = SILENT) -> Routing:
    """Fill depressions, cross flats, and send each cell's water down the steepest slope."""
    surface_m = filled(dem.heights_m, dem.grid, progress.part(0, 0.5))
    directions = flow_directions(surface_m, dem.grid, progress.part(0.5, 0.75))
    return accumulate(dem, directions, progress.part(0.75, 1))


def accumulate(dem: Dem, directions: Array, progress: Progress = SILENT) -> Routing:
    """The routing of these D8 directions, which may come from another program."""
    grid, known = dem.grid, np.isfinite(dem.heights_m)
    mouths = np.flatnonzero(known.ravel() & (directions == NOWHERE))
    waves = []
    for cells, receivers in upstream_waves(mouths, directions, grid):
        progress(0)
        waves.append((cells, receivers.astype(np.int32)))
    drained_km2 = np.zeros(directions.size, dtype=np.float32)
    above: Array = np.zeros(0, dtype=np.int32)
    above_km2: Array = np.zeros(0)
    for cells, receivers in progress.over(waves[::-1]):
        above_km2 = grid.areas_km2(cells) + np.bincount(above, above_km2, len(cells))
        drained_km2[cells], above = above_km2, receivers
    return Routing(dem, directions, drained_km2, rim(known).ravel())


def upstream_waves(starts: Array, directions: Array, grid: Grid) -> Iterator[tuple[Array, Array]]:
    """The starts, the cells that drain into them, and so on; each with its receiver's place.

    That place is an index into the wave before.
    """
    cells, receivers = starts.astype(np.int32), np.arange(len(starts))
    while cells.size:
        yield cells, receivers
        beside = cells[:, None] + grid.offsets[:8]
        inflows = np.flatnonzero(directions.take(beside) == INWARD)
        cells, receivers = beside.take(inflows), inflows // 8
