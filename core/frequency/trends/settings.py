"""The choices of a trend analysis. Imports nothing heavy, so that QGIS starts quickly."""

from __future__ import annotations

from dataclasses import dataclass

from ...messages import InputError, tr


@dataclass(frozen=True)
class TrendSettings:
    """``level`` is the accepted share of false trends; ``year`` None is each record's last."""

    level: float = 0.05
    year: int | None = None
    window_years: int = 15
    resamples: int = 500
    calibrated: bool = True
    breakpoints: bool = True

    def __post_init__(self) -> None:
        if not 0.01 <= self.level <= 0.2:
            raise InputError(
                tr("The significance level must be from 0.01 to 0.2: write, say, 0.05.")
            )
        if self.window_years < 10:
            raise InputError(tr("The moving window needs at least 10 years."))
        if self.resamples < 100 and self.resamples != 0:
            raise InputError(tr("Ask for at least 100 bootstrap samples, or 0 for no limits."))
