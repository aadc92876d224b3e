"""Return levels year by year, and the moving-window view of location and scale."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Array
from ..optimiser import Rows, maximise
from .fitting import fit_batch
from .models import STATIONARY, Fit, growth, log_density
from .search import Fits, unit_scale

_LEAST_CONVERGED = 0.8


def resampled_fits(axis: Array, fit: Fit, fits: Fits, count: int, seed: int) -> list[Fit]:
    """Refits of samples drawn from the fit, with its breakpoints. Empty if too many fail."""
    if not count:
        return []
    reduced = growth(np.random.default_rng(seed).random((count, len(axis))), fit.xi)
    samples = fit.location.at(axis) + fit.scale.at(axis) * reduced
    unit = unit_scale(fits) if fit.model.scale else fit.scale.values[0]
    nodes = [(fit.location.nodes, fit.scale.nodes)]
    refits = [one for one in fit_batch(axis, samples, nodes, fit, unit) if one]
    return refits if len(refits) >= _LEAST_CONVERGED * count else []


def level_table(
    axis: pd.Series,
    fit: Fit,
    fits: Fits,
    refits: Sequence[Fit],
    periods: Sequence[float],
    confidence: float,
) -> pd.DataFrame:
    """``axis`` is indexed by year, and holds the year or the covariate."""
    places, tables = axis.to_numpy(dtype=float), []
    for period in periods:
        drawn = [one.level(places, period) for one in refits] or [places * np.nan]
        lower, upper = np.quantile(drawn, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
        level, stationary = fit.level(places, period), fits[STATIONARY].level(places, period)
        columns = {"year": axis.index, "return_period": period, "level": level}
        limits = {"lower": lower, "upper": upper, "stationary": stationary}
        law = {"location": fit.location.at(places), "scale": fit.scale.at(places)}
        tables.append(pd.DataFrame({**columns, **limits, "ratio": level / stationary, **law}))
    return pd.concat(tables, ignore_index=True)


def moving_window(series: pd.Series, stationary: Fit, width: int) -> pd.DataFrame:
    """By central year, with the whole record's shape. A window needs two thirds of its years."""
    years, unit = series.index.to_numpy(), stationary.scale.values[0]
    firsts = np.arange(years[0], years[-1] - width + 2)[:, None]
    inside = (years >= firsts) & (years < firsts + width)
    origin, counts = stationary.location.values[0], inside.sum(axis=1)
    values, xi = (series.to_numpy(dtype=float) - origin) / unit, np.array(stationary.xi)

    def log_likelihood(points: Array, rows: Rows) -> Array:
        densities = log_density(values, points[0][..., None], np.exp(points[1][..., None]), xi)
        return np.where(inside[rows], densities, 0).sum(axis=-1)

    found = maximise(log_likelihood, np.zeros((2, len(inside))))
    location, log_scale = np.where(3 * counts >= 2 * width, found, np.nan)
    columns = {"location": origin + unit * location, "scale": unit * np.exp(log_scale)}
    return pd.DataFrame({"year": firsts[:, 0] + (width - 1) / 2, "n_years": counts, **columns})
