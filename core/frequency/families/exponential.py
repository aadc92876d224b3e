"""The exponential law, whose location is its lower bound."""

import numpy as np

from ...arrays import Array
from ...messages import tr
from ..distribution import LocationScale


class Exponential(LocationScale):
    reduced_l1 = 1.0
    reduced_l2 = 0.5

    @property
    def label(self) -> str:
        return tr("Exponential")

    def reduced_quantile(self, probability: Array) -> Array:
        return -np.log1p(-probability)

    def reduced_cdf(self, reduced: Array) -> Array:
        return -np.expm1(-np.maximum(reduced, 0))

    def reduced_log_density(self, reduced: Array) -> Array:
        return np.where(reduced >= 0, -reduced, -np.inf)


FAMILY = Exponential()
