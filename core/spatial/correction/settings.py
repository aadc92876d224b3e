"""The choices that shape a correction."""

from dataclasses import dataclass

from ...messages import check_name
from ..correction_names import CORRECTIONS


@dataclass(frozen=True)
class CorrectionSettings:
    """``common_years`` compares each gauge with the grid over the years that both have."""

    method: str = CORRECTIONS[0]
    common_years: bool = False

    def __post_init__(self) -> None:
        check_name(self.method, CORRECTIONS)


THESIS = CorrectionSettings()
