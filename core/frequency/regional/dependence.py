"""How the annual maxima of a region's gauges move together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...arrays import Array
from ..samples import Samples

ASSUMED_CORRELATION = 0.2
FEWEST_COMMON_YEARS = 5


@dataclass(frozen=True, eq=False)
class Dependence:
    """One correlation for all pairs of gauges, and each gauge's years, numbered from 0."""

    correlation: float
    measured: bool
    years: list[Array]


def dependence_of(samples: Samples) -> Dependence:
    """Gauges that came as statistics get an assumed correlation, and the most years in common."""
    if not samples.series:
        years = [np.arange(int(size)) for size in samples.statistics["n_years"]]
        return Dependence(ASSUMED_CORRELATION, False, years)
    maxima = pd.DataFrame({name: samples.series[name] for name in samples.statistics["station"]})
    years = [np.flatnonzero(known) for known in maxima.notna().to_numpy().T]
    correlation = mean_correlation(maxima)
    if np.isnan(correlation):
        return Dependence(ASSUMED_CORRELATION, False, years)
    return Dependence(float(np.clip(correlation, 0, 1)), True, years)


def mean_correlation(maxima: pd.DataFrame) -> float:
    """Of normal scores, over pairs of columns weighted by their common years; NaN without any."""
    scores = ndtri((maxima.rank() - 0.375) / (maxima.count() + 0.25))
    known = maxima.notna().to_numpy(dtype=float)
    pairs = np.triu_indices(maxima.shape[1], 1)
    correlations = scores.corr(min_periods=FEWEST_COMMON_YEARS).to_numpy()[pairs]
    usable = np.isfinite(correlations)
    if not usable.any():
        return np.nan
    return float(np.average(correlations[usable], weights=(known.T @ known)[pairs][usable]))
