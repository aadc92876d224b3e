"""CDF-t on wet-day depths (Michelangeli, Vrac and Loukos, 2009), in a moving window."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Array

FEWEST_WET_DAYS = 30
_YEAR_DAYS = 365
_TAIL_SHARE, _FEWEST_IN_TAIL = 0.1, 10
# Chance in the model's change would inflate the future's extremes, so it is taken over more days.
_CHANGE_WET_DAYS, _CHANGE_REACH_DAYS = 600, 60


class WetDays(NamedTuple):
    """Depths, and the day of the year (0 to 364) of each."""

    depths_mm: Array
    days: Array


def transform(reference: Array, target: Array, before: Array, after: Array) -> Array:
    """The corrected depths of ``target``. All samples are positive and ascending.

    CDF-t gives the target the law F_ref(Q_present(F_target(x))). Its quantiles are those of the
    reference, moved by the model's change Q_target(F_present(x)). The model is first scaled to
    the reference's mean, so that the two cover the same depths. ``before`` and ``after`` are the
    samples of the present and of the target that measure the change.
    """
    ranks = (np.searchsorted(target, target) + np.searchsorted(target, target, "right")) / 2
    depths = quantiles(reference, ranks / len(target))
    scale = reference.mean() / before.mean()
    return np.sort(depths * _change(before, after, depths / scale))


def quantiles(sample: Array, probabilities: Array) -> Array:
    """Empirical quantiles, carried on past the largest value by an exponential tail."""
    positions, count = _positions(sample), _tail_count(sample)
    mean_excess = sample[-count:].mean() - sample[-count - 1]
    beyond = np.log(np.maximum((1 - positions[-1]) / (1 - probabilities), 1))
    depths: Array = np.interp(probabilities, positions, sample) + mean_excess * beyond
    return depths


def seasonal_transform(
    reference: WetDays, present: WetDays, target: WetDays, window_days: int
) -> Array:
    """The mean, for each wet day of the target, of its corrections in the windows that hold it.

    A window starts on every day. It is widened until each sample has enough wet days.
    """
    samples = (reference, present, target)
    orders = [np.argsort(sample.depths_mm, kind="stable") for sample in samples]
    depths = [sample.depths_mm[order] for sample, order in zip(samples, orders)]
    days = [sample.days[order] for sample, order in zip(samples, orders)]
    totals, counts = np.zeros((2, len(depths[2])))
    half = window_days / 2
    for centre in np.arange(_YEAR_DAYS) + 0.25:
        away = np.abs((np.arange(_YEAR_DAYS) - centre + 182.5) % _YEAR_DAYS - 182.5)
        gaps = [away[each] for each in days]
        inside = gaps[2] <= half
        if inside.any():
            reach = max(half, *(_reach(gap, FEWEST_WET_DAYS) for gap in gaps))
            ample = max(_reach(gap, _CHANGE_WET_DAYS) for gap in gaps[1:])
            wide = max(reach, min(ample, _CHANGE_REACH_DAYS))
            chosen = ((0, reach), (2, reach), (1, wide), (2, wide))
            corrected = transform(*(depths[index][gaps[index] <= most] for index, most in chosen))
            totals[inside] += corrected[inside[gaps[2] <= reach]]
            counts[inside] += 1
    means: Array = (totals / counts)[np.argsort(orders[2])]
    return means


def _reach(gaps_days: Array, wet_days: int) -> float:
    """The half-width of the window that holds this many wet days, or all that there are."""
    last = min(wet_days, len(gaps_days)) - 1
    return float(np.partition(gaps_days, last)[last])


def _change(present: Array, target: Array, depths_mm: Array) -> Array:
    """The model's ratio of target to present at these present depths.

    A ratio of two largest values is mostly chance, so the tail takes the ratio of its means.
    """
    positions, count = _positions(present), _tail_count(present)
    matched = np.interp(positions, _positions(target), target)
    ratios = matched / present
    ratios[-count:] = matched[-count:].mean() / present[-count:].mean()
    change: Array = np.interp(depths_mm, present, ratios)
    return change


def _positions(sample: Array) -> Array:
    return (np.arange(len(sample)) + 0.5) / len(sample)


def _tail_count(sample: Array) -> int:
    return max(_FEWEST_IN_TAIL, round(_TAIL_SHARE * len(sample)))
