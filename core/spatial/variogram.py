"""Variogram models in gstat's conventions (Pebesma 2004), and their fit to gauges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls
from scipy.spatial.distance import pdist

from .. import defaults
from ..arrays import Array
from ..messages import InputError, tr
from .ground import as_points
from .names import VARIOGRAMS

LAGS = 15
PAIRS_PER_LAG = 10
FEWEST_PAIRS = 60
# Without a nugget, a model smoother than this overshoots wildly between close gauges.
SMOOTH_EXPONENT = 1.5
SMOOTH_NUGGET_SHARE = 0.02
EXPONENTS = {"stable": (0.5, 0.75, 1.0, 1.25, 1.5), "power": (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)}


def _spherical(lag: Array, _exponent: float) -> Array:
    lag = np.minimum(lag, 1)
    return lag * (1.5 - 0.5 * lag * lag)


def _circular(lag: Array, _exponent: float) -> Array:
    lag = np.minimum(lag, 1)
    return 2 / np.pi * (lag * np.sqrt(1 - lag * lag) + np.arcsin(lag))


# Each rises from 0 to 1, as a function of the distance divided by the range.
SHAPES: dict[str, Callable[[Array, float], Array]] = {
    "stable": lambda lag, exponent: -np.expm1(-(lag**exponent)),
    "spherical": _spherical,
    "exponential": lambda lag, _: -np.expm1(-lag),
    "gaussian": lambda lag, _: -np.expm1(-lag * lag),
    "circular": _circular,
    "linear": lambda lag, _: np.minimum(lag, 1),
}


@dataclass(frozen=True)
class Variogram:
    """``nugget + partial_sill * shape(h / range_m)`` at a distance of h metres.

    The range is the scale in the formula, not a "practical" range: the stable shape is
    ``1 - exp(-(h / range_m) ** exponent)``. Power is ``partial_sill * h ** exponent`` and has no
    range. Linear with a range of 0 is ``partial_sill * h``.
    """

    model: str
    nugget: float
    partial_sill: float
    range_m: float = 0.0
    exponent: float = 1.0

    def __post_init__(self) -> None:
        check_model(self.model)
        if not all(0 <= value < np.inf for value in (self.nugget, self.partial_sill, self.range_m)):
            raise InputError(tr("A variogram's nugget, sill and range must be 0 or more."))
        if self.partial_sill and not self.range_m and self.model not in ("power", "linear"):
            raise InputError(tr("The {model} variogram needs a range above 0 m.", model=self.model))
        if self.model in EXPONENTS and not 0 < self.exponent <= 2:
            raise InputError(tr("A variogram's exponent must be above 0 and at most 2."))

    def __call__(self, distance_m: ArrayLike) -> Array:
        """The semivariance, which is 0 at a distance of 0."""
        lag_m = np.asarray(distance_m, dtype=float)
        if self.model == "power":
            shape = lag_m**self.exponent
        elif self.range_m == 0:
            shape = lag_m
        else:
            shape = SHAPES[self.model](lag_m / self.range_m, self.exponent)
        return np.where(lag_m > 0, self.nugget + self.partial_sill * shape, 0.0)

    def scaled(self, factor: float) -> Variogram:
        """The same shape, for values whose variance is ``factor`` times as large."""
        return replace(self, nugget=self.nugget * factor, partial_sill=self.partial_sill * factor)


@dataclass(frozen=True)
class EmpiricalVariogram:
    """Semivariance by class of distance. Classes with no pair are left out."""

    pairs: Array
    mean_distance_m: Array
    semivariance: Array


def check_model(model: str) -> None:
    """Refuse a name that is not a variogram model's."""
    if model not in VARIOGRAMS:
        raise InputError(
            tr(
                "There is no variogram named {model}. Choose one of {names}.",
                model=model,
                names=", ".join(VARIOGRAMS),
            )
        )


def empirical_variogram(
    xy: ArrayLike, values: ArrayLike, upper_m: ArrayLike | None = None
) -> EmpiricalVariogram:
    """Matheron's estimator in classes that end at ``upper_m``; of several layers, their mean."""
    points = as_points(xy)
    layers = np.asarray(values, dtype=float).reshape(len(points), -1)
    distance_m = pdist(points)
    halves = pdist(layers, "sqeuclidean") / (2 * layers.shape[1])
    limits_m = _class_limits_m(points, distance_m) if upper_m is None else np.asarray(upper_m)
    classes = np.searchsorted(limits_m, distance_m)
    classes[distance_m == 0] = len(limits_m)
    pairs, total_m, total = (
        np.bincount(classes, weights)[: len(limits_m)] for weights in (None, distance_m, halves)
    )
    used = pairs > 0
    return EmpiricalVariogram(pairs[used], total_m[used] / pairs[used], total[used] / pairs[used])


def fit_variogram(xy: ArrayLike, values: ArrayLike, model: str = defaults.VARIOGRAM) -> Variogram:
    """Fit a model to the Matheron variogram of the points that have a value."""
    points = as_points(xy)
    layers = np.asarray(values, dtype=float).reshape(len(points), -1)
    known = np.isfinite(np.hstack([points, layers])).all(axis=1)
    if len(np.unique(points[known], axis=0)) < 3:
        raise InputError(tr("A variogram needs values at 3 different points or more."))
    return fit_empirical(empirical_variogram(points[known], layers[known]), model)


def fit_empirical(empirical: EmpiricalVariogram, model: str) -> Variogram:
    """Least squares with gstat's weights, pairs / distance².

    Ranges and exponents are searched on a grid, and the nugget and sill solved exactly for
    each, so the fit needs no starting point and cannot diverge.
    """
    fits = (_fit_sills(empirical, shape) for shape in _unit_shapes(empirical, model))
    return min(fits, key=lambda fit: fit[0])[1]


def _class_limits_m(points: Array, distance_m: Array) -> Array:
    """Up to a third of the diagonal, as in gstat; further where that leaves few pairs."""
    apart_m = distance_m[distance_m > 0]
    rank = min(FEWEST_PAIRS, len(apart_m)) - 1
    cutoff_m = max(np.hypot(*np.ptp(points, axis=0)) / 3, np.partition(apart_m, rank)[rank])
    count = int(np.clip((apart_m <= cutoff_m).sum() // PAIRS_PER_LAG, 3, LAGS))
    return np.linspace(0, cutoff_m, count + 1)[1:]


def _unit_shapes(empirical: EmpiricalVariogram, model: str) -> Iterator[Variogram]:
    lag_m = empirical.mean_distance_m
    ranges_m = [0.0] if model in ("power", "linear") else np.geomspace(lag_m[0], 4 * lag_m[-1], 80)
    for exponent in EXPONENTS.get(model, (2.0 if model == "gaussian" else 1.0,)):
        for range_m in ranges_m:
            yield Variogram(model, 0.0, 1.0, float(range_m), exponent)


def _fit_sills(empirical: EmpiricalVariogram, unit: Variogram) -> tuple[float, Variogram]:
    """The misfit and the best variogram of this shape."""
    lag_m = empirical.mean_distance_m
    weights = np.sqrt(empirical.pairs) * lag_m[0] / lag_m
    shape = unit(lag_m)
    floor = SMOOTH_NUGGET_SHARE if unit.exponent > SMOOTH_EXPONENT else 0.0
    design = np.column_stack([weights, weights * (shape / shape[-1] + floor)])
    (nugget, rise), misfit = nnls(design, weights * empirical.semivariance)
    sill = float(rise / shape[-1])
    return misfit, replace(unit, nugget=float(nugget + floor * rise), partial_sill=sill)
