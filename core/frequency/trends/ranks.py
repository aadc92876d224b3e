"""Tests of trend and of change that assume no distribution, only independent years."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr
from scipy.stats import rankdata

from ...arrays import Array


def mann_kendall(values: Array) -> tuple[float, float]:
    """Z and its two-sided p-value, corrected for ties and for continuity."""
    size, ties = len(values), np.unique(values, return_counts=True)[1]
    score = np.triu(np.sign(values - values[:, None])).sum()
    variance = (
        size * (size - 1) * (2 * size + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()
    ) / 18
    z = (score - np.sign(score)) / np.sqrt(variance)
    return float(z), float(2 * ndtr(-abs(z)))


def sen_slope(years: Array, values: Array) -> float:
    """The median change per calendar year, over all pairs of years."""
    first, second = np.triu_indices(len(years), 1)
    return float(np.median((values[second] - values[first]) / (years[second] - years[first])))


def pettitt(years: Array, values: Array) -> tuple[int, float]:
    """The last year before the likeliest shift, and Pettitt's approximate p-value."""
    size = len(values)
    sums = np.abs(np.cumsum(2 * rankdata(values) - size - 1))
    p_value = 2 * np.exp(-6 * sums.max() ** 2 / (size**3 + size**2))
    return int(years[sums.argmax()]), float(min(p_value, 1))


def persistence(years: Array, values: Array) -> float:
    """The rank correlation of consecutive years, once Sen's line is removed."""
    ranks = rankdata(values - sen_slope(years, values) * years) - (len(values) + 1) / 2
    products = (ranks[1:] * ranks[:-1])[np.diff(years) == 1]
    return float(products.mean() / ranks.var()) if len(products) and ranks.any() else np.nan


def false_discovery_rates(p_values: Array) -> Array:
    """Benjamini and Hochberg's adjusted p-values."""
    order, adjusted = np.argsort(p_values)[::-1], np.empty(len(p_values))
    scaled = p_values[order] * len(order) / np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum.accumulate(scaled)
    return adjusted
