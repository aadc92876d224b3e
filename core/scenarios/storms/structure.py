"""Fit what happens inside events: their peak intensity and their travel."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Array
from .events import COUNTED_MM, Events
from .hyetograph import convective_minutes, wettest_step_shares
from .model import Beta, Peak, Travel

COARSEST_MINUTES, COARSEST_BETA_MINUTES = 60, 15
FEWEST_PEAKS, FEWEST_TRACKS = 30, 10
LEAST_DEPTH_MM = 2.0
SPEEDS_KM_H = (5.0, 150.0)


def fit_peak(events: Events, step_minutes: int, with_beta: bool) -> Peak:
    """A step's mean is below the true peak, so the line is fitted through the hyetograph."""
    used = events.rain_mm >= LEAST_DEPTH_MM
    if step_minutes > COARSEST_MINUTES or used.sum() < FEWEST_PEAKS:
        return Peak()
    rain_mm, peak_mm = events.rain_mm[used], events.peak_mm[used]
    steps, shares = wettest_step_shares()

    def errors(line: Array) -> Array:
        base_minutes = convective_minutes(rain_mm, line[0] * rain_mm + line[1])
        expected_mm = rain_mm * np.interp(step_minutes / base_minutes, steps, shares)
        return np.asarray((expected_mm - peak_mm) / np.sqrt(rain_mm))

    slope, intercept = least_squares(errors, [2, 0.5], bounds=([0.05, 0], [50, 200])).x.tolist()
    peak = Peak(slope, intercept, calibrated=True)
    if not with_beta or step_minutes > COARSEST_BETA_MINUTES:
        return peak
    # Beyond two steps to the triangle, a reading no longer tells how sharp the peak was.
    own_minutes = step_minutes / np.interp(peak_mm / rain_mm, shares, steps).clip(None, 2)
    factors = convective_minutes(rain_mm, peak.line_mm_h(rain_mm)) / own_minutes
    return replace(peak, scatter=_beta(factors))


def _beta(factors: Array) -> Beta:
    """Bounds just outside the values, and shapes by moments."""
    lowest, highest = 0.95 * float(factors.min()), 1.05 * float(factors.max())
    scaled = (factors - lowest) / (highest - lowest)
    mean = float(scaled.mean())
    size = mean * (1 - mean) / max(float(scaled.var()), 1e-9) - 1
    return Beta(lowest, highest, mean * size, (1 - mean) * size)


def fit_travel(events: Events, step_minutes: int, xy_km: Array) -> Travel:
    """A plane through the times of the peaks, for each large event that it describes well."""
    if step_minutes > COARSEST_MINUTES:
        return Travel()
    tracks = []
    for rain_mm, minute in zip(events.rain_mm[events.large], events.peak_minute[events.large]):
        if (wet := rain_mm > COUNTED_MM).sum() < 5:
            continue
        places, hours = (
            xy_km[wet] - xy_km[wet].mean(axis=0),
            (minute[wet] - minute[wet].mean()) / 60,
        )
        slowness, residual = np.linalg.lstsq(places, hours, rcond=None)[:2]
        speed_km_h = 1 / max(float(np.hypot(*slowness)), 1e-9)
        fits = len(residual) and residual[0] < (hours**2).sum() / 2
        if fits and SPEEDS_KM_H[0] <= speed_km_h <= SPEEDS_KM_H[1]:
            tracks.append(
                (np.nanmean(rain_mm), speed_km_h, np.degrees(np.arctan2(*slowness)) % 360)
            )
    if len(tracks) < FEWEST_TRACKS:
        return Travel()
    depths, speeds, headings = map(tuple, np.array(tracks).round(2).T.tolist())
    return Travel(depths, speeds, headings, calibrated=True)
