"""What a grid file cannot say of itself. Light enough to load when QGIS starts."""

from __future__ import annotations

from dataclasses import dataclass

from ...messages import InputError, listing, tr

DAILY_STEPS = ("auto", "total", "previous_day", "hourly_mean")
ACCUMULATIONS = ("auto", "per_step", "running")


@dataclass(frozen=True)
class GridHints:
    """The user's word on how to read a grid. The defaults leave everything to the file.

    ``day_start_hour``: the hour, UTC, at which a day starts; it takes the date of that hour.
    ``variable``: the name of the rainfall variable, or "" to look for it.
    ``daily_step``: what one value a day is: the ``total`` of its date, that of the
    ``previous_day`` (ERA5-Land at 00 UTC), or the ``hourly_mean`` of its date (ERA5 daily means).
    ``accumulation``: whether values are depths ``per_step`` or ``running`` totals since 00 UTC.
    ``unit``: such as "mm/day"; used only where the file has none.
    """

    day_start_hour: int = 0
    variable: str = ""
    daily_step: str = "auto"
    accumulation: str = "auto"
    unit: str = ""

    def __post_init__(self) -> None:
        if self.day_start_hour not in range(24):
            raise InputError(tr("The day start (--day-start) must be a whole hour from 0 to 23."))
        for option, value, known in (
            ("--daily-step", self.daily_step, DAILY_STEPS),
            ("--accumulation", self.accumulation, ACCUMULATIONS),
        ):
            if value not in known:
                raise InputError(
                    tr(
                        "{option} cannot be '{value}'. Choose among: {known}.",
                        option=option,
                        value=value,
                        known=listing(known),
                    )
                )


NO_HINTS = GridHints()
