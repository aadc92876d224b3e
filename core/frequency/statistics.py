"""Ordinary moments and L-moments of annual maxima, as tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Array
from .lmoments import LMoments, sample_lmoments

LMOMENT_COLUMNS = ["l1", "l2", "l3", "l4", "l5"]
RATIO_COLUMNS = ["lcv", "t3", "t4", "t5"]
MOMENT_COLUMNS = [
    *("mean", "median", "max", "sd", "variance", "variance_biased", "cv", "skewness", "kurtosis")
]
LOG_COLUMNS = ["log_l1", "log_l2", "log_t3"]
STATISTIC_COLUMNS = ["n_years", *LMOMENT_COLUMNS, *RATIO_COLUMNS, *MOMENT_COLUMNS, *LOG_COLUMNS]


def describe(samples: Array) -> dict[str, Array]:
    """Every statistic of samples laid along the last axis.

    ``sd`` and ``variance`` divide by n - 1. ``skewness`` and ``kurtosis`` are the plain moment
    ratios: a normal law has a kurtosis of 3. The ``log_`` columns are L-moments of natural
    logarithms, NaN if a value is zero.
    """
    size = samples.shape[-1]
    l1, l2, t3, t4, t5 = sample_lmoments(samples)
    logs = sample_lmoments(np.log(np.where(samples > 0, samples, np.nan)))
    deviations = samples - l1[..., None]
    second, third, fourth = ((deviations**order).mean(axis=-1) for order in (2, 3, 4))
    with np.errstate(all="ignore"):
        variance = second * size / (size - 1)
        values = [np.full(l1.shape, size), l1, l2, t3 * l2, t4 * l2, t5 * l2, l2 / l1, t3, t4, t5]
        values += [l1, np.median(samples, axis=-1), samples.max(axis=-1), np.sqrt(variance)]
        values += [variance, second, np.sqrt(variance) / l1, third / second**1.5]
        values += [fourth / second**2, logs.l1, logs.l2, logs.t3]
    return dict(zip(STATISTIC_COLUMNS, values))


def statistics_table(maxima: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """One row of statistics of ``rain_mm`` per group, in order of appearance."""
    group = maxima.groupby(list(keys), sort=False).ngroup().to_numpy()
    order = np.argsort(group, kind="stable")
    values, sizes = maxima["rain_mm"].to_numpy(dtype=float)[order], np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    columns = np.empty((len(sizes), len(STATISTIC_COLUMNS)))
    for size in np.unique(sizes):
        rows = np.flatnonzero(sizes == size)
        samples = values[starts[rows, None] + np.arange(size)]
        columns[rows] = np.column_stack(list(describe(samples).values()))
    table = maxima[list(keys)].iloc[order[starts]].reset_index(drop=True)
    return table.join(pd.DataFrame(columns, columns=STATISTIC_COLUMNS).astype({"n_years": int}))


def with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """A table of given statistics, with all those that follow from its L-moments and ``sd``."""
    others = [column for column in table if column not in STATISTIC_COLUMNS]
    full = table.reindex(columns=[*others, *STATISTIC_COLUMNS])
    return full.assign(
        lcv=full["l2"] / full["l1"],
        t3=full["l3"] / full["l2"],
        t4=full["l4"] / full["l2"],
        t5=full["l5"] / full["l2"],
        mean=full["l1"],
        cv=full["sd"] / full["l1"],
        variance=full["variance"].fillna(full["sd"] ** 2),
    )


def lmoments_of(table: pd.DataFrame | pd.Series, logarithmic: bool = False) -> LMoments:
    """The L-moments in a table of statistics, or in one of its rows."""
    columns = LOG_COLUMNS if logarithmic else ["l1", "l2", "t3", "t4", "t5"]
    return LMoments.of(*(table[column] for column in columns))
