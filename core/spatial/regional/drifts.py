"""Known fields that the mean annual maximum may follow."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array

Drift = Callable[[Array], Array]

_NEIGHBOURS = 9


def grid_drift(cell_xy: Array, mean_mm: Array) -> Drift:
    """The log of the cells' mean maximum, blended smoothly (Franke and Nielson's weights)."""
    tree, logs = cKDTree(cell_xy), np.log(mean_mm)
    ranks = np.arange(1, min(_NEIGHBOURS, len(logs)) + 1)

    def drift(xy: Array) -> Array:
        distance_m, cells = tree.query(xy, ranks)
        distance_m = distance_m + 1.0
        reach_m = distance_m[:, -1:] + 1.0 if len(logs) > _NEIGHBOURS else np.inf
        weights = (1 / distance_m - 1 / reach_m) ** 2
        return (weights * logs[cells]).sum(axis=1) / weights.sum(axis=1)

    return drift
