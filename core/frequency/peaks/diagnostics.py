"""How a fit changes with the threshold, and how the peaks change over the decades."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...arrays import Array
from ...records.peaks import Peaks
from .estimators import fit_tails
from .fit import PeakFit
from .threshold import regression_errors

SLICE_YEARS, FEWEST_SLICE_YEARS = 10, 7
SLICE_PEAKS_PER_YEAR = 3
SHUFFLES = 300


def threshold_scan(fit: PeakFit) -> pd.DataFrame:
    """By threshold: the mean excess, xi, their large-sample margins, and the regression's error."""
    sizes = np.unique(np.geomspace(10, len(fit.values) - 1, 200).round().astype(int))
    thresholds, rows = fit.values[sizes], np.tile(fit.values, (len(sizes), 1))
    xi = fit_tails(rows, thresholds, sizes, "gpa", fit.settings.estimator).xi
    reach = ndtri(0.5 + fit.confidence / 2) / np.sqrt(sizes)
    columns = {
        "threshold": thresholds,
        "mean_excess": np.cumsum(fit.values)[sizes - 1] / sizes - thresholds,
        "mean_excess_margin": reach * [fit.values[:size].std(ddof=1) for size in sizes],
        "xi": xi,
        "xi_margin": reach * (1 + np.maximum(xi, 0)),
        "error": regression_errors(fit.values[None], sizes)[0],
    }
    return pd.DataFrame(columns)


def quantile_anomalies(peaks: Peaks, confidence: float, seed: int) -> pd.DataFrame:
    """The mean % by which the peaks of ten years exceed the record's of the same return period.

    ``year`` is the middle of the slice. ``lower`` and ``upper`` come from shuffling the years.
    """
    years, rng = peaks.record_years, np.random.default_rng(seed)
    orders = np.array(
        [np.arange(len(years)), *(rng.permutation(len(years)) for _ in range(SHUFFLES))]
    )
    by_year, rows = _by_year(peaks), []
    rate = min(SLICE_PEAKS_PER_YEAR, len(peaks.values) / peaks.observed_years / 2)
    for first in range(years[0], years[-1] - SLICE_YEARS + 2):
        chosen = orders[:, (years >= first) & (years < first + SLICE_YEARS)]
        if chosen.shape[1] < FEWEST_SLICE_YEARS:
            rows.append((first + 4.5, np.nan, np.nan, np.nan))
            continue
        ranks = np.arange(max(1, int(rate * chosen.shape[1]))) + 0.5
        top = -np.sort(-by_year[chosen].reshape(len(chosen), -1))[:, : len(ranks)]
        whole = ranks * peaks.observed_years / peaks.observed[chosen].sum(axis=1, keepdims=True)
        baseline = np.interp(whole, np.arange(len(peaks.values)) + 0.5, peaks.values)
        anomalies = 100 * (np.mean(top / baseline, axis=1) - 1)
        band = np.quantile(anomalies[1:], 0.5 + np.array([-0.5, 0.5]) * confidence)
        rows.append((first + 4.5, anomalies[0], *band))
    return pd.DataFrame(rows, columns=["year", "anomaly_pct", "lower", "upper"], dtype=float)


def _by_year(peaks: Peaks) -> Array:
    """A row per year, padded with the smallest peak."""
    groups = [peaks.values[peaks.years == year] for year in peaks.record_years]
    table = np.full((len(groups), max(map(len, groups))), peaks.values[-1])
    for row, group in zip(table, groups):
        row[: len(group)] = group
    return table
