"""Ordinary kriging from all of some points, whose coordinates are already stretched.

Results have a column for each layer, then one for the kriging variance.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from .variogram import Variogram

PAIRS_PER_CHUNK = 2_000_000


class _Layers:
    """Stands for PyKrige's values, so that one solution of its system serves every layer.

    PyKrige estimates by ``sum(weights * values, axis=1)``, which then gives a column per layer.
    """

    __array_ufunc__ = None

    def __init__(self, layers: Array) -> None:
        self.layers = layers

    def __rmul__(self, weights: Array) -> Array:
        return (np.asarray(weights) @ self.layers)[:, np.newaxis, :]


def krige(xy: Array, layers: Array, variogram: Variogram, targets: Array) -> Array:
    """PyKrige gets our function, since its own models define range and sill otherwise."""
    from pykrige.ok import OrdinaryKriging

    unit = semivariance_unit(xy, variogram)
    solver = OrdinaryKriging(
        *xy.T,
        layers[:, 0],
        variogram_model="custom",
        variogram_parameters=[],
        variogram_function=lambda _, distance_m: variogram(distance_m) / unit,
    )
    solver.Z = _Layers(layers)
    # PyKrige moves points about their centre; rounding must not take one off its gauge.
    solver.eps = 1e-6
    result = np.empty((len(targets), layers.shape[1] + 1))
    size = max(PAIRS_PER_CHUNK // len(xy), 1)
    for start in range(0, len(targets), size):
        rows = slice(start, start + size)
        result[rows, :-1], variance = solver.execute("points", *targets[rows].T)
        result[rows, -1] = variance * unit
    return result


def krige_left_out(xy: Array, layers: Array, variogram: Variogram) -> Array:
    """Each point from the others, in one solution (Dubrule 1983)."""
    unit = semivariance_unit(xy, variogram)
    system = np.pad(variogram(cdist(xy, xy)) / unit, (0, 1), constant_values=1.0)
    system[-1, -1] = 0.0
    inverse = np.linalg.inv(system)[:-1, :-1]
    diagonal = np.diag(inverse)[:, np.newaxis]
    return np.hstack([layers - inverse @ layers / diagonal, -unit / diagonal])


def semivariance_unit(xy: Array, variogram: Variogram) -> float:
    """Dividing semivariances by this keeps a system well scaled."""
    return float(variogram(np.ptp(xy, axis=0).max()))
