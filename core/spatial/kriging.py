"""Ordinary kriging with PyKrige, in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist, pdist

from .. import defaults
from ..arrays import Array
from ..messages import InputError, Note, Notes, listing, tr
from .ground import as_points
from .sites import group_sites, point_names, shared_sites
from .variogram import Variogram, check_model, fit_variogram

FEWEST_POINTS = 3
FEWEST_POINTS_TO_FIT = 6
# PyKrige's matrices grow with the square of this; 5,000 points take about 1 GB.
MOST_POINTS = 5000
PAIRS_PER_CHUNK = 4_000_000
# Akaike's penalty for the two parameters that a pattern adds to a constant.
PATTERN_PENALTY = 4.0


class _Layers:
    """Stands for PyKrige's values, so that one solution of its system serves every layer.

    PyKrige estimates by ``sum(weights * values, axis=1)``, which then gives a column per layer.
    """

    __array_ufunc__ = None

    def __init__(self, layers: Array) -> None:
        self.layers = layers

    def __rmul__(self, weights: Array) -> Array:
        return (np.asarray(weights) @ self.layers)[:, np.newaxis, :]


@dataclass(frozen=True)
class Surface:
    """Values at distinct points, and the variogram that spreads them.

    ``variance_ratios`` turns the variogram, fitted in the units of the first layer that varies,
    into each layer's. A variogram with no partial sill gives the mean everywhere.
    """

    xy: Array
    values: Array
    variogram: Variogram
    variance_ratios: Array
    notes: Notes

    def predict(self, xy: ArrayLike) -> tuple[Array, Array]:
        """Estimates and kriging variances, of shape (m,), or (m, k) for k layers."""
        targets = as_points(xy)
        layers = self.values.reshape(len(self.xy), -1)
        estimate = np.tile(layers.mean(axis=0), (len(targets), 1))
        variance = np.full(len(targets), self.variogram.nugget * (1 + 1 / len(layers)))
        if self.variogram.partial_sill > 0:
            size = PAIRS_PER_CHUNK // len(layers)
            for start in range(0, len(targets), size):
                chunk = slice(start, start + size)
                estimate[chunk], variance[chunk] = self._solver.execute("points", *targets[chunk].T)
            variance = np.maximum(variance, 0) * self._unit
        shape = (len(targets), *self.values.shape[1:])
        return estimate.reshape(shape), np.outer(variance, self.variance_ratios).reshape(shape)

    def left_out(self, xy: Array) -> Array:
        """At points of the surface's own, the estimates from the other places, shaped (m, k)."""
        layers = self.values.reshape(len(self.xy), -1)
        if self.variogram.partial_sill > 0:
            estimates = layers - left_out_errors(self.xy, layers, self.variogram)
        else:
            estimates = (layers.sum(axis=0) - layers) / (len(layers) - 1)
        return estimates[cdist(xy, self.xy).argmin(axis=1)]

    @cached_property
    def _unit(self) -> float:
        """Semivariances are divided by this, which keeps PyKrige's matrix well scaled."""
        return float(self.variogram(np.ptp(self.xy, axis=0).max()))

    @cached_property
    def _solver(self) -> Any:
        """PyKrige gets our function, since its own models define range and sill otherwise."""
        from pykrige.ok import OrdinaryKriging

        variogram = self.variogram.scaled(1 / self._unit)
        layers = self.values.reshape(len(self.xy), -1)
        solver = OrdinaryKriging(
            *self.xy.T,
            layers[:, 0],
            variogram_model="custom",
            variogram_parameters=[],
            variogram_function=lambda _, distance_m: variogram(distance_m),
        )
        solver.Z = _Layers(layers)
        # PyKrige moves points about their centre; rounding must not take one off its gauge.
        solver.eps = 1e-6
        return solver


def ordinary_kriging(
    xy: ArrayLike,
    values: ArrayLike,
    model: str | Variogram = defaults.VARIOGRAM,
    names: Sequence[str] | None = None,
) -> Surface:
    """Krige values of shape (n,), or (n, k) for layers that share the same weights.

    A model's name is fitted; a ``Variogram`` is used as it is, for every layer. Weights can be
    negative, so estimates may leave the range of the values and close layers may cross.
    """
    points, known, notes = _usable(as_points(xy), np.asarray(values, dtype=float), names)
    layers = known.reshape(len(points), -1)
    if isinstance(model, Variogram):
        return Surface(points, known, model, np.ones(layers.shape[1]), notes)
    check_model(model)
    varies = np.ptp(layers, axis=0) > 1e-12 * np.abs(layers).max(axis=0)
    if not varies.any():
        note = Note(tr("All values are equal, so the map is flat."))
        return Surface(points, known, Variogram(model, 0, 0), varies * 0.0, (*notes, note))
    variances = layers.var(axis=0, ddof=1) * varies
    standard = layers[:, varies] / np.sqrt(variances[varies])
    variogram, fit_notes = _automatic_variogram(points, standard, model)
    first = float(variances[varies][0])
    return Surface(points, known, variogram.scaled(first), variances / first, notes + fit_notes)


def left_out_errors(xy: Array, layers: Array, variogram: Variogram) -> Array:
    """Each value minus its estimate from the others, in one solution (Dubrule 1983)."""
    semivariance = variogram(cdist(xy, xy))
    system = np.pad(semivariance / semivariance.max(), (0, 1), constant_values=1.0)
    system[-1, -1] = 0.0
    inverse = np.linalg.inv(system)[:-1, :-1]
    return inverse @ layers / np.diag(inverse)[:, np.newaxis]


def _automatic_variogram(xy: Array, standard: Array, model: str) -> tuple[Variogram, Notes]:
    """The variogram of layers of unit variance: a pure nugget if they show no pattern."""
    if len(xy) < FEWEST_POINTS_TO_FIT:
        text = tr(
            "{count} points are too few to fit a variogram, so a linear one was assumed. "
            "The map only blends the points' values.",
            count=len(xy),
        )
        return Variogram("linear", 0.0, float(1 / pdist(xy).mean())), (Note(text, warning=True),)
    variogram = fit_variogram(xy, standard, model)
    if variogram.partial_sill > 0 and _beats_mean(xy, standard, variogram):
        return variogram, ()
    text = tr(
        "The map is flat, at the mean of the {count} points, because they show no spatial "
        "pattern: with the {model} variogram, a point's neighbours predict it hardly better "
        "than that mean does.",
        count=len(xy),
        model=model,
    )
    return Variogram(model, 1.0, 0.0), (Note(text, warning=True),)


def _beats_mean(xy: Array, standard: Array, variogram: Variogram) -> bool:
    count = len(xy)
    mean_error = count / (count - 1)
    kriging_error = np.mean(left_out_errors(xy, standard, variogram) ** 2)
    return bool(kriging_error < mean_error * np.exp(-PATTERN_PENALTY / count))


def _usable(xy: Array, values: Array, names: Sequence[str] | None) -> tuple[Array, Array, Notes]:
    """Skip the points that lack a value and average those at one place."""
    labels = point_names(names, len(xy))
    complete = np.isfinite(np.column_stack([xy, values])).all(axis=1)
    kept = np.flatnonzero(complete)
    sites = [kept[site] for site in group_sites(xy[kept])]
    _check_count(len(sites))
    notes = []
    if not complete.all():
        text = tr(
            "Left out of the kriging, for lack of a value or of coordinates: {names}.",
            names=listing(labels[~complete]),
        )
        notes.append(Note(text, warning=True))
    if shared := shared_sites(sites, labels):
        text = tr(
            "Gauges at the same point were merged into their mean for the kriging: {names}.",
            names=listing(shared),
        )
        notes.append(Note(text))
    means = np.array([values[site].mean(axis=0) for site in sites])
    return xy[[site[0] for site in sites]], means, tuple(notes)


def _check_count(count: int) -> None:
    if count < FEWEST_POINTS:
        raise InputError(
            tr(
                "Kriging needs values at {fewest} different points or more, but has {count}. "
                "Add gauges, or use Thiessen polygons.",
                fewest=FEWEST_POINTS,
                count=count,
            )
        )
    if count > MOST_POINTS:
        raise InputError(
            tr(
                "Kriging takes at most {most} points, but has {count}. "
                "Select those in and around the basin.",
                most=MOST_POINTS,
                count=count,
            )
        )
