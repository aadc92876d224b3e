"""The log-Pearson type III law."""

from ...messages import tr
from ..distribution import Logarithmic
from .pearson3 import Pearson3


class LogPearson3(Logarithmic):
    base = Pearson3()
    parameters = base.parameters

    @property
    def label(self) -> str:
        return tr("Log-Pearson III")


FAMILY = LogPearson3()
