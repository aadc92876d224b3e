"""Brunet-Moret's (1963) truncated lognormal law of daily rain, and his intensity coefficient."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, ndtr, ndtri

from ..arrays import Array

DAYS_PER_YEAR = 365.25
# Part B of the paper.
ANNUAL_RAINFALLS_MM = tuple(range(200, 1400, 100))
COEFFICIENTS = (1.19, 1.18, 1.16, 1.14, 1.12, 1.10, 1.08, 1.05, 1.02, 0.99, 0.95, 0.91)
_CUTS = np.linspace(-6, 6, 2401)


class DailyLaw(NamedTuple):
    """A share ``wet_fraction`` of all days, his F1(0), has a normal log10 of depth in mm."""

    wet_fraction: Array
    mean_log10: Array
    sd_log10: Array

    def exceeded_once_in(self, years: ArrayLike) -> Array:
        """The depth exceeded on average once in these years, which run along a new last axis."""
        wet, mean, sd = (np.asarray(value)[..., None] for value in self)
        chance = 1 / (DAYS_PER_YEAR * np.asarray(years, dtype=float) * wet)
        return 10 ** (mean - sd * ndtri(np.minimum(chance, 1)))

    def annual_maximum(self, return_periods: ArrayLike) -> Array:
        """The depth that a year's maximum exceeds with probability 1 / T; NaN unless T > 1."""
        return self.exceeded_once_in(exceedance_period(return_periods))


def exceedance_period(return_periods: ArrayLike) -> Array:
    """Years between exceedances, from the return period of annual maxima (Langbein, 1949)."""
    periods = np.asarray(return_periods, dtype=float)
    return -1 / np.log1p(-1 / np.where(periods > 1, periods, np.nan))


def intensity_coefficient(annual_mm: float) -> float:
    """The factor on the intensities of his Bamako curves; NaN outside his table."""
    return float(np.interp(annual_mm, ANNUAL_RAINFALLS_MM, COEFFICIENTS, np.nan, np.nan))


def excess_sums(daily_mm: Array, threshold_mm: float) -> Array:
    """All that a fit needs of a year: 1, then the count, sum and sum of squares of log excesses."""
    excess = np.log10(daily_mm[daily_mm >= threshold_mm] / threshold_mm)
    return np.array([1, len(excess), excess.sum(), excess @ excess])


def fit_daily_law(sums: Array, threshold_mm: float) -> DailyLaw:
    """From ``excess_sums`` added over the years, along the last axis.

    The likelihood of a truncated normal law is greatest where it has the sample's mean and
    variance. Their ratio fixes the cut, the threshold's place in standard deviations, which is
    capped so that no more than every day is wet.
    """
    years, count, total, squares = np.moveaxis(sums, -1, 0)
    share = count / (DAYS_PER_YEAR * years)
    excess = _mean_excess(_CUTS)
    with np.errstate(all="ignore"):
        cut = np.interp(squares * count / total**2, (1 - _CUTS * excess) / excess**2, _CUTS)
        cut = np.minimum(cut, -ndtri(share))
        sd = total / count / _mean_excess(cut)
        return DailyLaw(np.minimum(share / ndtr(-cut), 1), np.log10(threshold_mm) - cut * sd, sd)


def _mean_excess(cut: Array) -> Array:
    """Of a standard normal variable above the cut."""
    return np.sqrt(2 / np.pi) / erfcx(cut / np.sqrt(2)) - cut
