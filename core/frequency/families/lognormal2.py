"""The two-parameter lognormal law."""

from ...messages import tr
from ..distribution import Logarithmic
from .normal import Normal


class Lognormal2(Logarithmic):
    base = Normal()
    parameters = base.parameters

    @property
    def label(self) -> str:
        return tr("Lognormal (2 parameters)")


FAMILY = Lognormal2()
