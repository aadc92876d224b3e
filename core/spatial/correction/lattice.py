"""Which cells lie around a place. The grid may have holes, and cross the antimeridian."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...arrays import Array

KM_PER_DEGREE = 111.2
SINGLE_CELL_STEP_KM = 50.0
ADJACENT_STEPS = 1.6  # reaches the next cell, even if oblong, but not the one beyond
_CANDIDATES = 12


def step_degrees(cells: pd.DataFrame) -> float:
    """The usual distance from a cell to the next."""
    lonlat = cells[["lon", "lat"]].drop_duplicates().to_numpy()
    if len(lonlat) < 2:
        return SINGLE_CELL_STEP_KM / KM_PER_DEGREE
    return float(np.median(cKDTree(lonlat).query(lonlat, k=2)[0][:, 1]))


def cells_around(places: pd.DataFrame, cells: pd.DataFrame, count: int) -> tuple[Array, Array]:
    """The rows of the nearest cells, nearest first, and their offsets east and north in steps."""
    ours, theirs = (
        (table[["lon", "lat"]].to_numpy(dtype=float) + 360) % 360 for table in (places, cells)
    )
    ranks = list(range(1, min(count, len(cells)) + 1))
    rows = cKDTree(theirs, boxsize=360).query(ours, ranks)[1]
    return rows, ((theirs[rows] - ours[:, None] + 180) % 360 - 180) / step_degrees(cells)


def corner_weights(places: pd.DataFrame, cells: pd.DataFrame) -> tuple[Array, Array]:
    """Rows of cells and their bilinear weights, shared among the corners that exist."""
    rows, offsets = cells_around(places, cells, _CANDIDATES)
    quadrant = 2 * (offsets[..., 0] > 0) + (offsets[..., 1] > 0)
    member = quadrant[..., None] == np.arange(4)
    corner = (member & (member.cumsum(axis=1) == 1)).any(axis=2)
    corner[:, 1:] &= np.abs(offsets[:, 1:]).max(axis=2) <= ADJACENT_STEPS
    # In a rectangle, the area opposite a corner is inversely proportional to the area beside it.
    weights = corner / np.maximum(np.abs(offsets), 1e-9).prod(axis=2)
    return rows, weights / weights.sum(axis=1, keepdims=True)
