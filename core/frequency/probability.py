"""Plotting positions, return periods and risk."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import defaults
from ..arrays import Array
from ..messages import InputError, listing, tr
from .positions import POSITIONS


def plotting_positions(size: int, formula: str = defaults.PLOTTING_POSITION) -> Array:
    """The non-exceedance probability of each value of an ascending sample."""
    if formula not in POSITIONS:
        raise InputError(
            tr(
                "'{name}' is not a plotting position. Choose one of: {names}.",
                name=formula,
                names=listing(POSITIONS),
            )
        )
    rank_offset, size_offset = POSITIONS[formula]
    return (np.arange(1, size + 1) - rank_offset) / (size + size_offset)


def return_period(probability: ArrayLike) -> Array:
    """Years, from a yearly non-exceedance probability; infinite where that is 1."""
    with np.errstate(divide="ignore"):
        return 1 / (1 - np.asarray(probability, dtype=float))


def non_exceedance(return_periods: ArrayLike) -> Array:
    return 1 - 1 / np.asarray(return_periods, dtype=float)


def residual_risk(return_periods: ArrayLike, life_years: float) -> Array:
    """The probability that the T-year depth is exceeded at least once in a design life."""
    return 1 - non_exceedance(return_periods) ** life_years


def checked_return_periods(return_periods: Iterable[float]) -> tuple[float, ...]:
    """Ascending and distinct; each must be more than 1 year."""
    periods = tuple(sorted({float(period) for period in return_periods}))
    if not periods or not all(1 < period <= 1e6 for period in periods):
        raise InputError(
            tr(
                "Return periods must be more than 1 year and at most a million: write, for "
                "example, 5,10,20,50,100."
            )
        )
    return periods


def period_label(period: float) -> str:
    """The name of a return period in files and columns: ``T100``, ``T2_33``."""
    return "T" + f"{period:.10g}".replace(".", "_")
