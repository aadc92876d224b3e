"""Corrections that multiply the grid's statistics by ratios of gauge to grid.

A correction takes the pairs and a table of the grid's statistics, and returns the corrected
statistics. With ``left_out`` that table has a row per pair, corrected by the other pairs alone.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...arrays import Array
from ..ground import distances_m
from .pairing import STATISTICS

SMOOTHING_KM = 5.0  # a gauge's weight stops growing about this close to it
_CELLS_AT_ONCE = 1000
# Higher L-moments are too noisy for a ratio of their own at each place, and follow the L-scale.
_FOLLOWS = {"l1": "l1", "median": "l1", "l2": "l2", "l3": "l2", "l4": "l2", "sd": "l2"}


def mean_ratio(gauge: Array, cell: Array) -> tuple[float, Array, bool]:
    """The ratio, the same without each pair, and whether it could be a mean of ratios."""
    steady = bool(cell.min() > 0.1 * np.abs(cell).mean())
    above, below = (gauge / cell, np.ones(len(cell))) if steady else (gauge, cell)
    with np.errstate(all="ignore"):
        return above.sum() / below.sum(), (above.sum() - above) / (below.sum() - below), steady


def known_pairs(pairs: pd.DataFrame, name: str) -> tuple[Array, Array, Array]:
    """Which pairs have this statistic on both sides, then their gauges' and cells' values."""
    gauge, cell = pairs[[name, f"cell_{name}"]].to_numpy(dtype=float).T
    known = np.isfinite(gauge + cell)
    known &= cell[known].any()
    return known, gauge[known], cell[known]


def record_weights(pairs: pd.DataFrame) -> Array:
    """The gauges' years, or equal weights if some are unknown."""
    years = pairs.reindex(columns=["n_years"])["n_years"].to_numpy(dtype=float)
    return years if np.isfinite(years).all() else np.ones(len(pairs))


def pooled(values: Array, weights: Array, left_out: bool) -> Array:
    """The weighted mean of the known values, once per value; ``left_out``, of all the others."""
    weights = weights * np.isfinite(values)
    terms = weights * np.nan_to_num(values)
    with np.errstate(invalid="ignore"):
        return (terms.sum() - left_out * terms) / (weights.sum() - left_out * weights)


def by_mean_ratio(pairs: pd.DataFrame, grid: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """One ratio per statistic for the whole grid (Busteaga, 2024)."""
    return grid[list(STATISTICS)] * _mean_ratios(pairs, len(grid), left_out)


def by_local_ratio(pairs: pd.DataFrame, grid: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """The mean ratios, raised or lowered towards those of the gauges nearby."""
    ratios = _mean_ratios(pairs, len(grid), left_out)
    change = _local_ratios(pairs, grid, left_out) / ratios[["l1", "l2"]]
    for name, leader in _FOLLOWS.items():
        ratios[name] *= change[leader]
    return grid[list(STATISTICS)] * ratios


def _mean_ratios(pairs: pd.DataFrame, rows: int, left_out: bool) -> pd.DataFrame:
    ratios = pd.DataFrame(np.nan, range(rows), list(STATISTICS))
    for name in STATISTICS:
        known, gauge, cell = known_pairs(pairs, name)
        if known.any():
            ratios[name], without_each, _ = mean_ratio(gauge, cell)
            if left_out:
                ratios.loc[known, name] = without_each
    return ratios


def _local_ratios(pairs: pd.DataFrame, grid: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """Weighted by record length over squared distance. Nothing is tuned on the gauges."""
    own = pairs[["l1", "l2"]].to_numpy() / pairs[["cell_l1", "cell_l2"]].to_numpy()
    lonlat, years, blocks = grid[["lon", "lat"]].to_numpy(), record_weights(pairs), []
    for start in range(0, len(grid), _CELLS_AT_ONCE):
        km = distances_m(lonlat[start : start + _CELLS_AT_ONCE], pairs[["lon", "lat"]]) / 1000
        weights = years / (km**2 + SMOOTHING_KM**2)
        if left_out:
            np.fill_diagonal(weights[:, start:], 0)
        with np.errstate(invalid="ignore"):
            blocks.append(weights @ own / weights.sum(axis=1, keepdims=True))
    return pd.DataFrame(np.vstack(blocks), columns=["l1", "l2"])
