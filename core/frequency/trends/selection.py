"""Which model to believe."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc

from .models import STATIONARY, Fit
from .search import Fits
from .thresholds import LEVELS, THRESHOLDS


def ratio_test(one: Fit, other: Fit) -> float:
    """The nominal p-value of the larger model against the smaller; NaN unless they are nested."""
    small, large = sorted((one, other), key=lambda fit: fit.model.freedom)
    if not large.model.contains(small.model):
        return np.nan
    deviance = max(2 * (large.log_likelihood - small.log_likelihood), 0)
    return float(chdtrc(large.model.freedom - small.model.freedom, deviance))


def nominal_choice(fits: Fits, level: float) -> Fit:
    """Wilcox's rule: the least AIC, moved up or down as the likelihood-ratio tests demand."""
    ranked = sorted(fits.values(), key=lambda fit: fit.aic)
    larger = (fit for fit in ranked if fit.model.contains(ranked[0].model))
    chosen = next((fit for fit in larger if ratio_test(fit, ranked[0]) <= level), ranked[0])
    while enough := [
        fit
        for fit in ranked
        if chosen.model.contains(fit.model) and ratio_test(fit, chosen) > level
    ]:
        chosen = enough[0]
    return chosen


def aic_gain(fits: Fits) -> float:
    """How far the best rival's AIC is below the stationary model's; NaN without a rival."""
    rivals = [fit.aic for fit in fits.values() if fit.model != STATIONARY]
    return fits[STATIONARY].aic - min(rivals) if rivals else np.nan


def gain_needed(size: int, breakpoints: int, level: float) -> float:
    """The gain that a share ``level`` of stationary records exceed, after the same search."""
    table = THRESHOLDS[breakpoints]
    gains = [np.interp(-np.log(level), -np.log(LEVELS), row) for row in table.values()]
    return float(np.interp(size, list(table), gains))


def calibrated_choice(fits: Fits, needed: float, level: float) -> Fit:
    return nominal_choice(fits, level) if aic_gain(fits) > needed else fits[STATIONARY]
