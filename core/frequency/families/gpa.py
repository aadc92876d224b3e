"""The generalised Pareto law, whose location is its lower bound."""

from ...arrays import Array
from ...messages import tr
from ..distribution import Generalised
from .exponential import Exponential


class GeneralisedPareto(Generalised):
    base = Exponential()

    @property
    def label(self) -> str:
        return tr("Generalised Pareto")

    def shape(self, t3: Array) -> Array:
        return (3 * t3 - 1) / (1 + t3)

    def standard_lmoments(self, xi: Array) -> tuple[Array, Array]:
        return 1 / (1 - xi), 1 / ((1 - xi) * (2 - xi))


FAMILY = GeneralisedPareto()
