"""Flow across level ground: towards its exits and away from its banks (Barnes et al., 2014)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..progress import SILENT, Progress
from .depressions import steepest_descent
from .grid import NOWHERE, Grid, rim

STRAIGHT_FIRST = (0, 2, 4, 6, 1, 3, 5, 7)


def flow_directions(filled_m: Array, grid: Grid, progress: Progress = SILENT) -> Array:
    """D8 directions, by cell number, on a surface without depressions."""
    known = np.isfinite(filled_m)
    directions = steepest_descent(filled_m, grid).ravel()
    flat = (directions == NOWHERE) & (known & ~rim(known)).ravel()
    cells, heights_m = np.flatnonzero(flat), filled_m.ravel()
    level_m, banked = heights_m[cells], np.zeros(len(cells), dtype=bool)
    for way in progress.part(0, 0.3).over(STRAIGHT_FIRST[::-1]):
        beside = cells + grid.offsets[way]
        banked |= heights_m[beside] > level_m
        directions[cells[(heights_m[beside] == level_m) & ~flat[beside]]] = way
    leaving = directions[cells] != NOWHERE
    tilt = 2 * _steps_from(cells[leaving], flat, grid)
    progress(0.6)
    tilt -= _steps_from(cells[banked], flat, grid)
    progress(0.9)
    directions[cells[~leaving]] = _down(tilt, cells[~leaving], flat, grid)
    return directions


def _steps_from(front: Array, flat: Array, grid: Grid) -> Array:
    """How many steps each flat cell is from the nearest of these; 0 if none can be reached."""
    steps, waiting, count = np.zeros(flat.size, dtype=np.int32), flat.copy(), 0
    waiting[front] = False
    while front.size:
        steps[front] = count
        reached = []
        for offset in grid.offsets[:8]:
            beside = front + offset
            reached.append(beside[waiting[beside]])
            waiting[reached[-1]] = False
        front, count = np.concatenate(reached), count + 1
    return steps


def _down(tilt: Array, cells: Array, flat: Array, grid: Grid) -> Array:
    directions = np.full(len(cells), NOWHERE, dtype=np.uint8)
    steepest, rows, own = np.zeros(len(cells)), grid.rows(cells), tilt[cells]
    for way in STRAIGHT_FIRST:
        beside = cells + grid.offsets[way]
        slope = flat[beside] * (own - tilt[beside]) / grid.steps_m[rows, way]
        directions[slope > steepest] = way
        np.maximum(steepest, slope, out=steepest)
    return directions
