"""The corrections by name, and the two predictions that they must beat."""

from __future__ import annotations

import pandas as pd

from ...frequency.statistics import with_ratios
from .feasibility import feasible
from .pairing import STATISTICS, grid_at_gauges
from .quantile_mapping import by_quantile_mapping
from .ratios import by_local_ratio, by_mean_ratio, pooled, record_weights


def constant(pairs: pd.DataFrame, grid: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """At each gauge, the record-weighted mean of the gauges. The grid is not used."""
    values, weights = pairs[list(STATISTICS)].astype(float), record_weights(pairs)
    return pd.DataFrame(
        {name: pooled(values[name].to_numpy(), weights, left_out) for name in values}
    )


METHODS = {
    "constant": constant,
    "raw": lambda pairs, grid, left_out: grid[list(STATISTICS)],
    "mean_ratio": by_mean_ratio,
    "four_cells": by_mean_ratio,
    "local_ratio": by_local_ratio,
    "quantile_mapping": by_quantile_mapping,
}


def at_gauges(method: str, pairs: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """What a method gives at each gauge, made feasible as the cells are."""
    return feasible(with_ratios(METHODS[method](pairs, grid_at_gauges(pairs), left_out)))[0]
