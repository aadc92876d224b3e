"""Fit the times between events and the event depths, as they vary through the season."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import special, stats

from ...arrays import Array
from ...frequency.optimiser import maximise
from ...messages import InputError, tr
from ...records.record import MINUTES_PER_DAY
from .events import Events
from .model import Curve, Depths, Occurrence, Tail

MOST_KNOTS, EVENTS_A_KNOT = 10, 100
FEWEST_EXCESSES = 30
_LOG_SHAPES, _LOG_MEANS = (-4.0, 4.0), (-6.0, 7.0)
_TINY = 1e-300


def fit_occurrence(events: Events, limits_days: Array, step_minutes: int) -> Occurrence:
    """A time between starts is known only to the step, and the likelihood says so."""
    known, step_days = np.isfinite(events.gap_days), step_minutes / MINUTES_PER_DAY
    day, least_days = events.day[known], float(events.gap_days[known].min())
    steps = np.round((events.gap_days[known] - least_days) / step_days)
    (days, waits), counts = np.unique([_grouped(day), steps], axis=1, return_counts=True)

    def log_likelihood(mean: Array, shape: Array) -> Array:
        rate = step_days * shape / mean
        chance = _above(shape, waits * rate) - _above(shape, (waits + 1) * rate)
        return np.asarray(np.log(np.maximum(chance, _TINY)) @ counts)

    gamma = _gamma_curves(log_likelihood, days, _knots(day), (steps.mean() + 0.5) * step_days)
    (start, end), (start_sd, end_sd) = limits_days.mean(axis=0), limits_days.std(axis=0, ddof=1)
    large = _share_curve(events.day, events.large, highest=1)
    return Occurrence(start, start_sd, end, end_sd, least_days, *gamma, large)


def fit_depths(day: Array, rain_mm: Array, threshold_mm: float = np.inf) -> Depths:
    """The gamma law is censored at the threshold, if there is one."""
    days, which = np.unique(_grouped(day), return_inverse=True)
    body, above = (rain_mm > 0) & (rain_mm <= threshold_mm), rain_mm > threshold_mm
    count, total, logs, censored = (
        np.bincount(which, values.sum(axis=1))
        for values in (body, np.where(body, rain_mm, 0), np.log(np.where(body, rain_mm, 1)), above)
    )

    def log_likelihood(mean: Array, shape: Array) -> Array:
        rate = shape / mean
        terms = (
            count * (shape * np.log(rate) - special.gammaln(shape)) + shape * logs - rate * total
        )
        if censored.any():
            terms += censored * np.log(_above(shape, threshold_mm * rate) + _TINY)
        return np.asarray(terms.sum(axis=-1))

    gamma = _gamma_curves(log_likelihood, days, _knots(day), rain_mm[rain_mm > 0].mean())
    dry = (rain_mm == 0).sum(axis=1) / np.isfinite(rain_mm).sum(axis=1)
    tail = _fit_tail(rain_mm[above] - threshold_mm, threshold_mm) if above.any() else None
    return Depths(_share_curve(day, dry, highest=0.999), *gamma, tail)


def _fit_tail(excess_mm: Array, threshold_mm: float) -> Tail:
    def objective(points: Array, _rows: Array) -> Array:
        scale_mm, xi = np.exp(points[0])[..., None], points[1][..., None]
        return np.asarray(stats.genpareto.logpdf(excess_mm, xi, 0, scale_mm).sum(axis=-1))

    start = np.array([[np.log(excess_mm.mean())], [0.05]])
    log_scale, xi = _converged(maximise(objective, start, [-5, -0.5], [7, 0.5]))
    return Tail(threshold_mm, float(np.exp(log_scale)), float(xi))


def _grouped(day: Array) -> Array:
    """Events a few days apart share their parameters, which shortens the likelihood."""
    return np.asarray(np.round(day / 5) * 5)


def _above(shape: Array, value: Array) -> Array:
    """The standard gamma law's exceedance. SciPy's own is slow near zero."""
    chance: Array = np.empty_like(value)
    near = value < 1
    chance[near] = 1 - special.gammainc(shape[near], value[near])
    chance[~near] = special.gammaincc(shape[~near], value[~near])
    return chance


def _knots(day: Array) -> Array:
    """Closer where events are frequent, but never absent from the dry months."""
    count = int(np.clip(len(day) // EVENTS_A_KNOT, 1, MOST_KNOTS))
    mixed = np.append(day, np.linspace(day.min(), day.max(), 2 * len(day)))
    shares = np.linspace(0.01, 0.99, count) if count > 1 else np.array([0.5])
    return np.unique(np.quantile(mixed, shares).round())


def _weights(day: Array, knots: Array) -> Array:
    return np.column_stack([np.interp(day, knots, unit) for unit in np.eye(len(knots))])


def _share_curve(day: Array, shares: Array, highest: float) -> Curve:
    knots = _knots(day)
    values = np.linalg.lstsq(_weights(day, knots), shares.astype(float), rcond=None)[0]
    return Curve(tuple(knots.tolist()), tuple(values.clip(0, highest).tolist()))


def _gamma_curves(
    log_likelihood: Callable[[Array, Array], Array], days: Array, knots: Array, mean: float
) -> tuple[Curve, Curve]:
    """The mean and the shape. A light penalty on their steps holds knots that have few data."""
    weights, count = _weights(days, knots).T, len(knots)

    def objective(points: Array, _rows: Array) -> Array:
        logs = np.split(np.moveaxis(points, 0, -1), 2, axis=-1)
        roughness = sum((np.diff(part) ** 2).sum(axis=-1) for part in logs)
        return np.asarray(
            log_likelihood(*(np.exp(part) @ weights for part in logs)) - roughness / 2
        )

    start = np.repeat([np.log(mean), 0.0], count)[:, None]
    lower, upper = np.repeat([_LOG_MEANS, _LOG_SHAPES], count, axis=0).T
    means, shapes = np.exp(_converged(maximise(objective, start, lower, upper))).reshape(2, -1)
    at = tuple(knots.tolist())
    return Curve(at, tuple(means.tolist())), Curve(at, tuple(shapes.tolist()))


def _converged(points: Array) -> Array:
    if np.isnan(points).any():
        raise InputError(
            tr("No law fits these events. Screen the records, or add seasons or gauges.")
        )
    return points[:, 0]
