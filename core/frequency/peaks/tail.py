"""The law of the peaks above a threshold, and return periods in the two series."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ...arrays import Array


def peak_periods(annual_periods: ArrayLike) -> Array:
    """The mean years between exceedances of the T-year annual maximum (Langbein)."""
    return -1 / np.log1p(-1 / np.asarray(annual_periods, dtype=float))


def annual_periods(periods: ArrayLike) -> Array:
    """The inverse of ``peak_periods``."""
    return -1 / np.expm1(-1 / np.asarray(periods, dtype=float))


def growth(reduced: Array, xi: Array) -> Array:
    """The excess at scale 1 that is exceeded with probability exp(-reduced)."""
    return reduced * exprel(xi * reduced)


class Tail(NamedTuple):
    """One entry per sample: ``size`` peaks exceed the threshold. NaN where there is no fit."""

    threshold: Array
    scale: Array
    xi: Array
    size: Array

    @property
    def parameters(self) -> Array:
        """As the family ``gpa`` takes them."""
        return np.array(self[:3])

    def levels(self, exceedances: Array) -> Array:
        """What is exceeded so many times in the record, shaped (samples, exceedances).

        NaN below the threshold, where the law says nothing.
        """
        reduced = np.log(self.size[:, None] / exceedances)
        excess = self.scale[:, None] * growth(reduced, self.xi[:, None])
        return np.where(reduced >= 0, self.threshold[:, None] + excess, np.nan)

    def errors(self, exceedances: Array, law: str) -> Array:
        """Large-sample standard errors of the levels (Coles, 2001, section 4.3.3)."""
        size, xi = self.size[:, None], self.xi[:, None]
        reduced = np.maximum(np.log(size / exceedances), 0)
        by_scale = growth(reduced, xi)
        variance = by_scale**2
        if law == "gpa":
            by_xi = (growth(reduced, xi + 1e-4) - by_scale) / 1e-4
            factor = 1 + np.maximum(xi, -0.3)
            variance = factor * (2 * by_scale**2 - 2 * by_scale * by_xi + factor * by_xi**2)
        return self.scale[:, None] * np.sqrt((variance + np.exp(2 * xi * reduced)) / size)
