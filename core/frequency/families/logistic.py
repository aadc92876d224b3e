"""The logistic law."""

import numpy as np
from scipy.special import expit, logit

from ...arrays import Array
from ...messages import tr
from ..distribution import LocationScale


class Logistic(LocationScale):
    reduced_l1 = 0.0
    reduced_l2 = 1.0

    @property
    def label(self) -> str:
        return tr("Logistic")

    def reduced_quantile(self, probability: Array) -> Array:
        return logit(probability)

    def reduced_cdf(self, reduced: Array) -> Array:
        return expit(reduced)

    def reduced_log_density(self, reduced: Array) -> Array:
        return -np.abs(reduced) - 2 * np.log1p(np.exp(-np.abs(reduced)))


FAMILY = Logistic()
