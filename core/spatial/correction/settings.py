"""The choices that shape a correction."""

from dataclasses import dataclass

from ...messages import InputError, tr
from ..correction_names import CORRECTIONS


@dataclass(frozen=True)
class CorrectionSettings:
    """``common_years`` compares each gauge with the grid over the years that both have."""

    method: str = CORRECTIONS[0]
    common_years: bool = False

    def __post_init__(self) -> None:
        if self.method not in CORRECTIONS:
            raise InputError(
                tr(
                    "'{name}' is not known. Choose one of: {names}.",
                    name=self.method,
                    names=", ".join(CORRECTIONS),
                )
            )


THESIS = CorrectionSettings()
