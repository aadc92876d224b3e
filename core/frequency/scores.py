"""How closely a fitted distribution follows a sample."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .distribution import Distribution
from .probability import plotting_positions

SCORE_COLUMNS = ["rmse_mm", "mae_mm", "mape_pct", "r2", "log_likelihood", "aic", "aicc", "bic"]


def fit_scores(
    ascending: Array, family: Distribution, parameters: Array, formula: str
) -> dict[str, float]:
    """Errors at the plotting positions, and criteria at these parameters, however fitted.

    A value of zero density leaves no likelihood, and so no criterion.
    """
    size, count = len(ascending), len(family.parameters)
    fitted = family.quantile(plotting_positions(size, formula), parameters)
    usable = np.isfinite(fitted)
    observed, errors = ascending[usable], (fitted - ascending)[usable]
    if not usable.any():
        return dict.fromkeys(SCORE_COLUMNS, np.nan)
    likelihood = family.log_density(ascending, parameters).sum()
    likelihood = likelihood if np.isfinite(likelihood) else np.nan
    aic = 2 * count - 2 * likelihood
    values = (
        np.sqrt(np.mean(errors**2)),
        np.mean(np.abs(errors)),
        100 * np.mean(np.abs(errors[observed > 0]) / observed[observed > 0]),
        1 - np.mean(errors**2) / ascending.var(),
        likelihood,
        aic,
        aic + 2 * count * (count + 1) / (size - count - 1) if size > count + 1 else np.nan,
        count * np.log(size) - 2 * likelihood,
    )
    return dict(zip(SCORE_COLUMNS, map(float, values)))
