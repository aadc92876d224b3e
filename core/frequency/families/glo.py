"""The generalised logistic law."""

import numpy as np

from ...arrays import Array
from ...messages import tr
from ..distribution import Generalised
from .logistic import Logistic


class GeneralisedLogistic(Generalised):
    base = Logistic()

    @property
    def label(self) -> str:
        return tr("Generalised logistic")

    def shape(self, t3: Array) -> Array:
        return t3

    def standard_lmoments(self, xi: Array) -> tuple[Array, Array]:
        l2 = 1 / np.sinc(xi)
        return (l2 - 1) / xi, l2


FAMILY = GeneralisedLogistic()
