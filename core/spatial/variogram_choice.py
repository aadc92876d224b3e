"""The variogram to krige with: the one given, the fit that predicts best, or a flat one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

from ..arrays import Array
from ..messages import InputError, Note, Notes, tr
from .kriging_settings import KrigingSettings
from .kriging_systems import krige_left_out
from .names import POINTS_PER_SECTOR
from .patches import MOST_FOR_ONE_MODEL
from .sectors import krige_by_sector
from .semivariance import empirical_variogram, sample_of
from .variogram import Variogram
from .variogram_fit import SMOOTH_EXPONENT, fit_by_exponent

FEWEST_POINTS_TO_FIT = 6
MOST_POINTS_TO_SCORE = 1000
# Akaike's penalty for the two parameters that a pattern adds to a constant.
PATTERN_PENALTY = 4.0


def choose_variogram(
    xy: Array, layers: Array, settings: KrigingSettings
) -> tuple[Variogram, Notes]:
    """The layers must have the same variance, above 0."""
    variogram, variance = settings.variogram(), float(layers[:, 0].var(ddof=1))
    xy = variogram.stretched(xy)
    if all(settings.given):
        return variogram, _cautions(variogram, settings)
    if len(xy) < FEWEST_POINTS_TO_FIT:
        return _assumed(xy, variance, settings)
    fits = fit_by_exponent(empirical_variogram(xy, layers, None, settings.estimator), settings)
    scored = sample_of(xy, MOST_POINTS_TO_SCORE)
    squares = np.array([_squared_errors(xy, layers, fit, scored) for fit in fits])
    best = _plainest_good_fit(fits, squares)
    of_mean = _squared_errors(xy, layers, replace(variogram, partial_sill=0.0), scored).mean()
    patterned = squares[best].mean() < of_mean * np.exp(-PATTERN_PENALTY / len(scored))
    if patterned or (any(settings.given) and fits[best].partial_sill > 0):
        return fits[best], _cautions(fits[best], settings)
    text = tr(
        "The map is flat, at the mean of the {count} points, because they show no spatial "
        "pattern: with the {model} variogram, a point's neighbours predict it hardly better "
        "than that mean does.",
        count=len(xy),
        model=settings.model,
    )
    return Variogram(settings.model, variance, 0.0), (Note(text, warning=True),)


def _plainest_good_fit(fits: list[Variogram], squares: Array) -> int:
    """The exponent nearest 1 whose left-out error is within a standard error of the least.

    The exponent rules distances shorter than the points' spacing, which classes hardly show.
    """
    excess = squares - squares[squares.mean(axis=1).argmin()]
    good = excess.mean(axis=1) <= excess.std(axis=1, ddof=1) / np.sqrt(excess.shape[1])
    return int(min(np.flatnonzero(good), key=lambda index: abs(fits[index].exponent - 1)))


def _squared_errors(xy: Array, layers: Array, variogram: Variogram, scored: Array) -> Array:
    """Of the scored points, each left out in turn."""
    if variogram.partial_sill == 0:
        estimates = (layers.sum(axis=0) - layers[scored]) / (len(xy) - 1)
    elif len(xy) <= MOST_FOR_ONE_MODEL:
        estimates = krige_left_out(xy, layers, variogram)[scored, :-1]
    else:
        estimates = krige_by_sector(
            cKDTree(xy), layers, variogram, xy[scored], POINTS_PER_SECTOR, left_out=True
        )[:, :-1]
    return np.mean((layers[scored] - estimates) ** 2, axis=1)


def _assumed(xy: Array, variance: float, settings: KrigingSettings) -> tuple[Variogram, Notes]:
    if any(settings.given):
        raise InputError(
            tr(
                "{count} points are too few to fit a variogram. Give all its parameters, or none.",
                count=len(xy),
            )
        )
    text = tr(
        "{count} points are too few to fit a variogram, so a linear one was assumed. "
        "The map only blends the points' values.",
        count=len(xy),
    )
    linear = replace(settings, model="linear", partial_sill=float(variance / pdist(xy).mean()))
    return linear.variogram(), (Note(text, warning=True),)


def _cautions(variogram: Variogram, settings: KrigingSettings) -> Notes:
    texts = []
    if variogram.partial_sill == 0:
        texts.append(tr("The partial sill is 0, so the map is flat, at the mean of the points."))
    elif variogram.exponent > SMOOTH_EXPONENT and variogram.nugget == 0:
        texts.append(
            tr("So smooth a variogram with no nugget can overshoot wildly. Give it a nugget.")
        )
    if settings.range_m is not None and not settings.has_range:
        texts.append(tr("The range is ignored: the {model} model has none.", model=settings.model))
    if settings.exponent is not None and not settings.has_exponent:
        texts.append(
            tr("The exponent is ignored: the {model} model has none.", model=settings.model)
        )
    return tuple(Note(text, warning=True) for text in texts)
