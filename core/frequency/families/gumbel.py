"""The Gumbel law (extreme value type I)."""

import numpy as np

from ...arrays import Array
from ...messages import tr
from ..distribution import LocationScale


class Gumbel(LocationScale):
    reduced_l1 = np.euler_gamma
    reduced_l2 = np.log(2)

    @property
    def label(self) -> str:
        return tr("Gumbel")

    def reduced_quantile(self, probability: Array) -> Array:
        return -np.log(-np.log(probability))

    def reduced_cdf(self, reduced: Array) -> Array:
        return np.exp(-np.exp(-reduced))

    def reduced_log_density(self, reduced: Array) -> Array:
        return -reduced - np.exp(-reduced)


FAMILY = Gumbel()
