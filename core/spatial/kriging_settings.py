"""What a user can choose in ordinary kriging."""

from __future__ import annotations

from dataclasses import dataclass

from .. import defaults
from ..messages import InputError, tr
from .names import MOST_PER_SECTOR, POINTS_PER_SECTOR, SEARCHES, VARIOGRAM_ESTIMATORS
from .variogram import Variogram


@dataclass(frozen=True)
class KrigingSettings:
    """Parameters mean what they do in ``Variogram``. Those left at None are fitted."""

    model: str = defaults.VARIOGRAM
    estimator: str = VARIOGRAM_ESTIMATORS[0]
    nugget: float | None = None
    partial_sill: float | None = None
    range_m: float | None = None
    exponent: float | None = None
    azimuth_deg: float = 0.0
    ratio: float = 1.0
    search: str = SEARCHES[0]
    per_sector: int = POINTS_PER_SECTOR

    def __post_init__(self) -> None:
        for name, names in ((self.estimator, VARIOGRAM_ESTIMATORS), (self.search, SEARCHES)):
            if name not in names:
                raise InputError(
                    tr("{name} is not one of {names}.", name=name, names=", ".join(names))
                )
        if not 1 <= self.per_sector <= MOST_PER_SECTOR:
            raise InputError(tr("Choose 1 to {most} points per sector.", most=MOST_PER_SECTOR))
        self.variogram()

    @property
    def has_range(self) -> bool:
        return self.model not in ("power", "linear")

    @property
    def has_exponent(self) -> bool:
        return self.model in ("stable", "power")

    @property
    def given(self) -> list[bool]:
        """For each parameter that the model has, whether it is set."""
        shape = [self.range_m] * self.has_range + [self.exponent] * self.has_exponent
        return [value is not None for value in (self.nugget, self.partial_sill, *shape)]

    def variogram(self) -> Variogram:
        """The given parameters, with no nugget and 1 for the others that are to be fitted."""
        sill, range_m, exponent = (
            1.0 if value is None else value
            for value in (self.partial_sill, self.range_m, self.exponent)
        )
        if not self.has_exponent:
            exponent = 2.0 if self.model == "gaussian" else 1.0
        range_m = range_m if self.has_range else 0.0
        nugget = self.nugget or 0.0
        return Variogram(self.model, nugget, sill, range_m, exponent, self.azimuth_deg, self.ratio)
