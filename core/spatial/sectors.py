"""Ordinary kriging from the nearest points in four sectors, which PyKrige cannot search."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array
from .kriging_systems import semivariance_unit
from .variogram import Variogram

CIRCLE_POINTS = 100
ENTRIES_PER_CHUNK = 500_000


def krige_by_sector(
    tree: cKDTree,
    layers: Array,
    variogram: Variogram,
    targets: Array,
    per_sector: int,
    left_out: bool = False,
) -> Array:
    """A column for each layer, then the variance. ``left_out`` skips a target's nearest point."""
    result = np.empty((len(targets), layers.shape[1] + 1))
    unit = semivariance_unit(tree.data, variogram)
    size = ENTRIES_PER_CHUNK // max((4 * per_sector) ** 2, CIRCLE_POINTS)
    for start in range(0, len(targets), size):
        places = targets[start : start + size]
        near, used = _search(tree, places, per_sector, left_out)
        weights, variance = _solve(tree.data[near] - places[:, None], used, variogram, unit)
        estimates = np.einsum("mn,mnk->mk", weights, layers[near])
        result[start : start + size] = np.column_stack([estimates, variance])
    return result


def _search(tree: cKDTree, places: Array, per_sector: int, left_out: bool) -> tuple[Array, Array]:
    """Neighbours, and which of them count. Sectors are bounded by the diagonals."""
    near = tree.query(places, min(CIRCLE_POINTS, tree.n))[1][:, int(left_out) :]
    x, y = np.moveaxis(tree.data[near] - places[:, None], 2, 0)
    sectors = 2 * (y > x) + (y > -x)
    used = np.zeros(near.shape, dtype=bool)
    for sector in range(4):
        inside = sectors == sector
        used |= inside & (inside.cumsum(axis=1) <= per_sector)
    kept = np.argsort(~used, axis=1, kind="stable")[:, : 4 * per_sector]
    return np.take_along_axis(near, kept, 1), np.take_along_axis(used, kept, 1)


def _solve(offsets_m: Array, used: Array, variogram: Variogram, unit: float) -> tuple[Array, Array]:
    """Weights and variances. An unused neighbour gets the equation ``weight = 0``."""
    places = offsets_m[..., 0] + 1j * offsets_m[..., 1]
    between = variogram(np.abs(places[:, :, None] - places[:, None])) / unit
    between = np.where(used[:, :, None] & used[:, None], between, np.eye(used.shape[1]))
    system = np.pad(between, ((0, 0), (0, 1), (0, 1)))
    system[:, -1, :-1] = system[:, :-1, -1] = used
    right = np.column_stack([used * variogram(np.abs(places)) / unit, np.ones(len(used))])
    solution = np.linalg.solve(system, right[..., None])[..., 0]
    return solution[:, :-1], unit * (solution * right).sum(axis=1)
