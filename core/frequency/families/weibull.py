"""The three-parameter Weibull law, whose location is its lower bound.

It is a mirrored GEV law, and has no L-skewness below that of the mirrored Gumbel law, -0.17.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import gamma, xlogy

from ...arrays import Array
from ...messages import tr
from ..distribution import Distribution
from ..lmoments import LMoments
from .gev import GeneralisedExtremeValue

_GEV = GeneralisedExtremeValue()


class Weibull(Distribution):
    parameters = ("location", "scale", "shape")

    @property
    def label(self) -> str:
        return tr("Weibull")

    def _from_lmoments(self, lmoments: LMoments) -> Sequence[Array]:
        power = -_GEV.shape(-lmoments.t3)
        power = np.where(power > 1e-7, power, np.nan)
        above_bound = lmoments.l2 / -np.expm1(-power * np.log(2))
        return lmoments.l1 - above_bound, above_bound / gamma(1 + power), 1 / power

    def _quantile(self, *arguments: Array) -> Array:
        probability, location, scale, shape = arguments
        return location + scale * (-np.log1p(-probability)) ** (1 / shape)

    def _cdf(self, *arguments: Array) -> Array:
        values, location, scale, shape = arguments
        return -np.expm1(-(np.maximum((values - location) / scale, 0) ** shape))

    def _log_density(self, *arguments: Array) -> Array:
        values, location, scale, shape = arguments
        reduced = (values - location) / scale
        density = np.log(shape / scale) + xlogy(shape - 1, reduced) - reduced**shape
        return np.where(reduced > 0, density, -np.inf)


FAMILY = Weibull()
