"""The normal law."""

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ...messages import tr
from ..distribution import LocationScale


class Normal(LocationScale):
    reduced_l1 = 0.0
    reduced_l2 = 1 / np.sqrt(np.pi)

    @property
    def label(self) -> str:
        return tr("Normal")

    def reduced_quantile(self, probability: Array) -> Array:
        return ndtri(probability)

    def reduced_cdf(self, reduced: Array) -> Array:
        return ndtr(reduced)

    def reduced_log_density(self, reduced: Array) -> Array:
        return -(reduced**2 + np.log(2 * np.pi)) / 2


FAMILY = Normal()
