"""The choices that a delineation takes."""

from __future__ import annotations

from dataclasses import dataclass

from ..messages import InputError, tr

TC_FORMULAS = ("kirpich", "temez", "giandotti")


@dataclass(frozen=True)
class Settings:
    """``stream_km2`` is the area at which a stream begins. None suits a value to the DEM."""

    snap_m: float | None = None
    stream_km2: float | None = None
    tc_formula: str = TC_FORMULAS[0]

    def __post_init__(self) -> None:
        if self.snap_m is not None and not self.snap_m >= 0:
            raise InputError(tr("The snapping distance must be 0 or more."))
        if self.stream_km2 is not None and not self.stream_km2 > 0:
            raise InputError(tr("The area at which a stream begins must be above 0."))
        if self.tc_formula not in TC_FORMULAS:
            names = ", ".join(TC_FORMULAS)
            raise InputError(tr("Choose the time of concentration among: {names}.", names=names))
