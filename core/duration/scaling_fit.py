"""Simple scaling (Panthou et al., 2014): intensities at all durations share one law.

The annual maximum intensity over d has the law of the 1-day one times (d / 1 day) ** exponent.
The exponent is that of intensity, from -1 to 0; depth grows with 1 + exponent.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..frequency.families import family
from ..frequency.lmoments import LMoments, sample_lmoments

ORDERS = np.arange(1, 7) / 2
RESAMPLES = 500
GEV = family("gev")


@dataclass(frozen=True, eq=False)
class Sample:
    """The maxima of a gauge or a region: a row per gauge and year, a column per duration."""

    years: Array
    durations_h: Array
    rain_mm: Array


@dataclass(frozen=True, eq=False)
class Moments:
    """``logs`` holds ln E[I^q], a row per order q; ``slopes`` their slopes k(q) against ln d."""

    logs: Array
    slopes: Array
    exponent: float
    r2_moments: float
    r2_orders: float


def depth_ratio(durations_h: ArrayLike, exponent: ArrayLike) -> Array:
    """Depth over each duration, as a share of the 1-day depth of the same return period."""
    return (np.asarray(durations_h, dtype=float) / 24) ** (1 + np.asarray(exponent))


def moment_scaling(sample: Sample) -> Moments:
    """The exponent, and how straight both lines are. ``r2_moments`` is that of the worst order."""
    logs = np.log(_powers(sample).mean(axis=1))
    slopes = _slopes(logs, sample.durations_h)
    exponent = float(_through_origin(slopes))
    explained = slopes**2 * np.log(sample.durations_h).var()
    r2_orders = 1 - np.mean((slopes - exponent * ORDERS) ** 2) / slopes.var()
    r2_moments = np.min(explained / logs.var(axis=1))
    return Moments(logs, slopes, float(np.clip(exponent, -1, 0)), r2_moments, r2_orders)


def scaled_maxima(sample: Sample, exponent: float) -> Array:
    """Every maximum as its 1-day equivalent, in mm."""
    return sample.rain_mm / depth_ratio(sample.durations_h, exponent)


def effective_years(sample: Sample, exponent: float) -> int:
    """How many independent maxima would fix the mean as well as these, which share storms."""
    scaled_mm = scaled_maxima(sample, exponent)
    deviations = scaled_mm - scaled_mm.mean(axis=0)
    position = np.unique(sample.years, return_inverse=True)[1]
    yearly = np.bincount(position, deviations.sum(axis=1))
    size = deviations.size * (deviations**2).sum() / max(yearly @ yearly, 1e-12)
    return round(float(np.clip(size, len(yearly), deviations.size)))


def resampled_rows(sample: Sample, seed: int) -> Array:
    """How often each row is drawn in each resample. A year brings all its gauges and durations."""
    years, position = np.unique(sample.years, return_inverse=True)
    chances = np.full(len(years), 1 / len(years))
    return np.random.default_rng(seed).multinomial(len(years), chances, RESAMPLES)[:, position]


def resampled_exponents(sample: Sample, counts: Array) -> Array:
    logs = np.log(np.maximum(counts @ _powers(sample), 1e-300))
    return np.clip(_through_origin(_slopes(logs, sample.durations_h)), -1, 0)


def resampled_days(sample: Sample, counts: Array, exponents: Array, periods: Array) -> Array:
    """The 1-day depths of the GEV refitted to each resample, with its own exponent."""
    lmoments = [
        sample_lmoments(np.repeat(scaled_maxima(sample, exponent), drawn, axis=0).ravel())
        for drawn, exponent in zip(counts, exponents)
    ]
    return GEV.depths(periods, GEV.from_lmoments(LMoments(*np.array(lmoments).T)))


def _powers(sample: Sample) -> Array:
    return (sample.rain_mm / sample.durations_h) ** ORDERS[:, None, None]


def _slopes(logs: Array, durations_h: Array) -> Array:
    centred = np.log(durations_h) - np.log(durations_h).mean()
    return logs @ centred / (centred @ centred)


def _through_origin(slopes: Array) -> Array:
    """k(0) is 0 whatever the data."""
    return ORDERS @ slopes / (ORDERS @ ORDERS)
