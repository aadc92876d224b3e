"""The spatial covariance of one variable, by restricted likelihood."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Callable

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from ...arrays import Array

_RANGE_SHARES = np.geomspace(1 / 48, 4 / 3, 7)  # of the network's diagonal
_NUGGET_SHARES = (0.0, 0.15, 0.5)
_SD_RATIOS = np.concatenate([[0.0], np.geomspace(0.03, 8, 30)])  # to the usual standard deviation
_PRIOR_OF_NO_SIGNAL = 0.3
_SHORTEST_DIAGONAL_M = 30_000.0
_MOST_PER_BLOCK = 300


@dataclass(frozen=True, eq=False)
class Covariance:
    """A sum of exponential covariances, and a nugget for what varies from site to site.

    ``evidence`` is the log of the likelihood ratio to a field that does not vary.
    """

    sills: Array
    ranges_m: Array
    nugget: float
    evidence: float

    def __call__(self, distance_m: Array) -> Array:
        """Without the nugget. Tabulated, as maps ask for it at millions of distances."""
        steps_per_m, table = self._table
        return table.take((distance_m * steps_per_m + 0.5).astype(np.intp), mode="clip")

    @property
    def variance(self) -> float:
        return float(self.sills.sum()) + self.nugget

    @cached_property
    def _table(self) -> tuple[float, Array]:
        distance_m = np.linspace(0, 6 * self.ranges_m.max(), 1 << 17, dtype=np.float32)
        parts = zip(self.sills.tolist(), self.ranges_m.tolist())
        table = np.sum([sill * np.exp(-distance_m / range_m) for sill, range_m in parts], axis=0)
        return float(1 / distance_m[1]), table.astype(np.float32)


def fit_covariance(
    xy: Array,
    values: Array,
    design: Array,
    noise: Callable[[Array], Array],
    usual_sd: float,
) -> Covariance:
    """The mean of a grid of covariances, each weighted by its restricted likelihood.

    The single most likely one often has no variance at all in a small network, and would claim
    that the field is known everywhere. Standard deviations far above ``usual_sd`` weigh less.
    ``noise`` gives the error covariance of some gauges; ``design`` is as in ``FieldKriging``.
    """
    diagonal_m = max(float(np.hypot(*np.ptp(xy, axis=0))), _SHORTEST_DIAGONAL_M)
    ranges_m, variances = diagonal_m * _RANGE_SHARES, (usual_sd * _SD_RATIOS) ** 2
    likelihood = np.zeros((len(ranges_m), len(_NUGGET_SHARES), len(variances)))
    for block in _blocks(xy, np.arange(len(xy))):
        distance_m, errors = cdist(xy[block], xy[block]), noise(block)
        columns = np.column_stack([design[block], values[block] - values[block].mean()])
        for (i, range_m), (j, share) in product(enumerate(ranges_m), enumerate(_NUGGET_SHARES)):
            shape = (1 - share) * np.exp(-distance_m / range_m) + share * np.eye(len(block))
            likelihood[i, j] += _restricted_likelihood(shape, errors, columns, variances)
    prior = _SD_RATIOS * np.exp(-_SD_RATIOS)
    prior *= (1 - _PRIOR_OF_NO_SIGNAL) / prior.sum()
    prior[0] = _PRIOR_OF_NO_SIGNAL
    weights = prior * np.exp(likelihood - likelihood.max())
    parts = weights / weights.sum() @ variances
    shares = np.array(_NUGGET_SHARES)
    evidence = float(likelihood.max() - likelihood[0, 0, 0])
    return Covariance(parts @ (1 - shares), ranges_m, float((parts @ shares).sum()), evidence)


def drift_precision(count: int) -> Array:
    """The first coefficient, the mean, is free; the others are of the order of 1."""
    return np.diag([0.0] + [1.0] * (count - 1))


def _restricted_likelihood(shape: Array, errors: Array, columns: Array, variances: Array) -> Array:
    """For each variance, up to a constant. One decomposition serves them all."""
    eigenvalues, vectors = eigh(shape, errors)
    rotated = vectors.T @ columns
    totals = 1 + variances[:, None] * np.maximum(eigenvalues, 0)
    products = np.einsum("vn,na,nb->vab", 1 / totals, rotated, rotated)
    products[:, :-1, :-1] += drift_precision(columns.shape[1] - 1)
    normal, cross = products[:, :-1, :-1], products[:, :-1, -1:]
    residual = products[:, -1, -1] - (cross * np.linalg.solve(normal, cross)).sum(axis=(1, 2))
    return -0.5 * (np.log(totals).sum(axis=1) + np.linalg.slogdet(normal)[1] + residual)


def _blocks(xy: Array, gauges: Array) -> Iterator[Array]:
    """Compact groups, whose likelihoods are multiplied in a large network."""
    if len(gauges) <= _MOST_PER_BLOCK:
        yield gauges
        return
    ordered = gauges[np.argsort(xy[gauges, np.ptp(xy[gauges], axis=0).argmax()], kind="stable")]
    for half in np.array_split(ordered, 2):
        yield from _blocks(xy, half)
