"""How closely a fitted distribution follows a sample."""

from __future__ import annotations

import numpy as np
from scipy.special import eval_sh_legendre, ndtr

from ..arrays import Array
from .distribution import Distribution, Logarithmic
from .lmoments import LMoments
from .probability import plotting_positions

SCORE_COLUMNS = ["rmse_mm", "mae_mm", "mape_pct", "r2", "log_likelihood", "aic", "aicc", "bic"]

_SCORES = np.linspace(-7.5, 7.5, 151)
_LMOMENT_WEIGHTS = np.exp(-(_SCORES**2) / 2) * eval_sh_legendre([[1], [2], [3]], ndtr(_SCORES))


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


def lmoment_distance(observed: LMoments, family: Distribution, parameters: Array) -> float:
    """From a gauge to its fit on the diagram of L-skewness and L-kurtosis.

    NaN for families that say nothing there: those fitted to logarithms or to L-kurtosis itself.
    """
    if isinstance(family, Logarithmic) or len(family.parameters) > 3:
        return np.nan
    l2, l3, l4 = _LMOMENT_WEIGHTS @ family.quantile(ndtr(_SCORES), parameters)
    return float(np.hypot(l3 / l2 - observed.t3, l4 / l2 - observed.t4))
