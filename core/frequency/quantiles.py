"""T-year depths from tables of statistics."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..arrays import Array
from .distribution import Distribution
from .probability import period_label
from .statistics import lmoments_of


def fitted_depths(
    statistics: pd.DataFrame, family: Distribution, return_periods: Sequence[float]
) -> Array:
    """Depths by L-moments, shaped (rows, return periods); NaN where the family has no fit."""
    parameters = family.from_lmoments(lmoments_of(statistics, family.logarithmic))
    return family.depths(return_periods, parameters)


def depth_columns(depths_mm: Array, return_periods: Sequence[float]) -> dict[str, Array]:
    """The columns ``T5``, ``T10``... of depths shaped (rows, return periods)."""
    return dict(zip(map(period_label, return_periods), depths_mm.T))
