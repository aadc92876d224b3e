"""Empirical variograms, by four estimators, from a bounded number of pairs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from .. import defaults
from ..arrays import Array
from .ground import as_points

LAGS = 15
PAIRS_PER_LAG = 10
FEWEST_PAIRS = 60
MOST_FOR_ALL_PAIRS = 1000
ANCHORS, NEIGHBOURS = 1000, 300


def _matheron(differences: Array) -> float:
    return float(np.mean(differences**2) / 2)


def _cressie_hawkins(differences: Array) -> float:
    """Cressie and Hawkins (1980), with gstat's divisor."""
    return float(np.mean(np.abs(differences) ** 0.5) ** 4 / (0.457 + 0.494 / len(differences)) / 2)


def _dowd(differences: Array) -> float:
    """Dowd (1984)."""
    return float(2.198 * np.median(np.abs(differences)) ** 2 / 2)


def _genton(differences: Array) -> float:
    """Genton (1998). Bisection finds the kth gap between differences without listing the gaps."""
    if (count := len(differences)) < 2:
        return _matheron(differences)
    ordered, half = np.sort(differences), count // 2 + 1
    wanted = half * (half - 1) // 2 + count * (count + 1) // 2
    low, high = 0.0, float(np.ptp(ordered))
    for _ in range(40):
        middle = (low + high) / 2
        within = np.searchsorted(ordered, ordered + middle, side="right").sum(dtype=np.int64)
        low, high = (low, middle) if within >= wanted else (middle, high)
    return (2.2191 * low) ** 2 / 2


ESTIMATORS: dict[str, Callable[[Array], float]] = {
    "matheron": _matheron,
    "cressie_hawkins": _cressie_hawkins,
    "dowd": _dowd,
    "genton": _genton,
}


@dataclass(frozen=True)
class EmpiricalVariogram:
    """Semivariance by class of distance. Classes with no pair are left out."""

    pairs: Array
    mean_distance_m: Array
    semivariance: Array


def empirical_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    upper_m: ArrayLike | None = None,
    estimator: str = "matheron",
    axis: int | None = None,
) -> EmpiricalVariogram:
    """Semivariances in classes that end at ``upper_m``; of several layers, their mean.

    ``axis`` keeps the pairs within 45° of x (0) or of y (1).
    """
    points = as_points(xy)
    layers = np.asarray(values, dtype=float).reshape(len(points), -1)
    first, second, reach_m = _pairs(points)
    offsets_m = np.abs(points[second] - points[first])
    distance_m = np.hypot(*offsets_m.T)
    limits_m = _limits_m(distance_m, reach_m) if upper_m is None else np.asarray(upper_m)
    classes = np.where(distance_m > 0, np.searchsorted(limits_m, distance_m), -1)
    if axis is not None:
        classes[offsets_m.argmax(axis=1) != axis] = -1
    rows = []
    for index in range(len(limits_m)):
        if len(chosen := np.flatnonzero(classes == index)):
            differences = layers[second[chosen]] - layers[first[chosen]]
            semivariance = np.mean([ESTIMATORS[estimator](column) for column in differences.T])
            rows.append((len(chosen), distance_m[chosen].mean(), semivariance))
    return EmpiricalVariogram(*np.array(rows).reshape(-1, 3).T)


def sample_of(xy: Array, count: int) -> Array:
    """The indices of at most ``count`` points, whatever the order of the rows."""
    return np.random.default_rng(defaults.SEED).permutation(np.lexsort(xy.T))[:count]


def _pairs(points: Array) -> tuple[Array, Array, float]:
    """Pairs that point up the y axis, and the distance to which they are worth classing.

    That is a third of the diagonal, as in gstat. A large network is kriged locally, so it pairs
    a sample of its points with their neighbours.
    """
    order = np.lexsort(points.T)
    points, reach_m = points[order], float(np.hypot(*np.ptp(points, axis=0))) / 3
    if len(points) <= MOST_FOR_ALL_PAIRS:
        first, second = np.triu_indices(len(points), 1)
        return order[first], order[second], reach_m
    anchors = sample_of(points, ANCHORS)
    distance_m, around = cKDTree(points).query(points[anchors], NEIGHBOURS)
    low, high = np.minimum(anchors[:, None], around), np.maximum(anchors[:, None], around)
    first, second = np.divmod(np.unique(low.astype(np.int64) * len(points) + high), len(points))
    return order[first], order[second], min(reach_m, float(np.median(distance_m[:, -1])))


def _limits_m(distance_m: Array, reach_m: float) -> Array:
    """Classes go further where the reach leaves few pairs."""
    apart_m = distance_m[distance_m > 0]
    rank = min(FEWEST_PAIRS, len(apart_m)) - 1
    cutoff_m = max(reach_m, np.partition(apart_m, rank)[rank])
    count = int(np.clip((apart_m <= cutoff_m).sum() // PAIRS_PER_LAG, 3, LAGS))
    return np.linspace(0, cutoff_m, count + 1)[1:]
