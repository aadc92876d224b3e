"""Variogram models in gstat's conventions (Pebesma 2004)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..messages import InputError, tr
from .names import VARIOGRAMS


def _spherical(lag: Array, _exponent: float) -> Array:
    lag = np.minimum(lag, 1)
    return lag * (1.5 - 0.5 * lag * lag)


def _circular(lag: Array, _exponent: float) -> Array:
    lag = np.minimum(lag, 1)
    return 2 / np.pi * (lag * np.sqrt(1 - lag * lag) + np.arcsin(lag))


# Each rises from 0 to 1, as a function of the distance divided by the range.
SHAPES: dict[str, Callable[[Array, float], Array]] = {
    "stable": lambda lag, exponent: -np.expm1(-(lag**exponent)),
    "spherical": _spherical,
    "exponential": lambda lag, _: -np.expm1(-lag),
    "gaussian": lambda lag, _: -np.expm1(-lag * lag),
    "circular": _circular,
    "linear": lambda lag, _: np.minimum(lag, 1),
}


@dataclass(frozen=True)
class Variogram:
    """``nugget + partial_sill * shape(h / range_m)`` at a distance of h metres.

    The range is the scale in the formula, not a "practical" range: the stable shape is
    ``1 - exp(-(h / range_m) ** exponent)``. Power is ``partial_sill * h ** exponent`` and has no
    range. Linear with a range of 0 is ``partial_sill * h``.

    The range holds along ``azimuth_deg``, clockwise from the y axis, and is ``ratio`` times as
    long across it: distances are measured between ``stretched`` points.
    """

    model: str
    nugget: float
    partial_sill: float
    range_m: float = 0.0
    exponent: float = 1.0
    azimuth_deg: float = 0.0
    ratio: float = 1.0

    def __post_init__(self) -> None:
        check_model(self.model)
        if not all(0 <= value < np.inf for value in (self.nugget, self.partial_sill, self.range_m)):
            raise InputError(tr("A variogram's nugget, sill and range must be 0 or more."))
        if self.partial_sill and not self.range_m and self.model not in ("power", "linear"):
            raise InputError(tr("The {model} variogram needs a range above 0 m.", model=self.model))
        if self.model in ("stable", "power") and not 0 < self.exponent <= 2:
            raise InputError(tr("A variogram's exponent must be above 0 and at most 2."))
        if not (0 < self.ratio <= 1 and np.isfinite(self.azimuth_deg)):
            raise InputError(
                tr("Anisotropy needs a direction in degrees, and a ratio above 0 and at most 1.")
            )

    def __call__(self, distance_m: ArrayLike) -> Array:
        """The semivariance, which is 0 at a distance of 0."""
        lag_m = np.asarray(distance_m, dtype=float)
        if self.model == "power":
            shape = lag_m**self.exponent
        elif self.range_m == 0:
            shape = lag_m
        else:
            shape = SHAPES[self.model](lag_m / self.range_m, self.exponent)
        return np.where(lag_m > 0, self.nugget + self.partial_sill * shape, 0.0)

    def stretched(self, xy: Array) -> Array:
        """Coordinates in which the variogram is the same in all directions."""
        return stretch(xy, self.azimuth_deg, self.ratio)

    def scaled(self, factor: float) -> Variogram:
        """The same shape, for values whose variance is ``factor`` times as large."""
        return replace(self, nugget=self.nugget * factor, partial_sill=self.partial_sill * factor)


def check_model(model: str) -> None:
    """Refuse a name that is not a variogram model's."""
    if model not in VARIOGRAMS:
        raise InputError(
            tr(
                "There is no variogram named {model}. Choose one of {names}.",
                model=model,
                names=", ".join(VARIOGRAMS),
            )
        )


def stretch(xy: Array, azimuth_deg: float, ratio: float) -> Array:
    """Turn the azimuth to the y axis, and divide x by the ratio."""
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return xy @ np.array([[cosine / ratio, sine], [-sine / ratio, cosine]])
