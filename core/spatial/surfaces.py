"""A map's values with their limits.

The regional model says how well the gauges know each place. Another method's error is that,
plus its distance from the model's estimate.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from ..arrays import Array
from .evidence import Evidence, Field, in_order
from .regional.variables import to_depths, to_lmoments

BAND_NAMES = ("estimate", "lower limit", "upper limit")


def depth_bands(evidence: Evidence, field: Field, xy: Array) -> Array:
    """Shaped (return periods, bands, points)."""
    values = evidence.model.predict(xy, evidence.drifts(xy))
    regional_mm, error = evidence.model.depths(values, evidence.options.return_periods)
    depths_mm = regional_mm if field.predict is None else field.predict(xy)
    error = method_error(depths_mm, regional_mm, error)
    return in_order(with_limits(depths_mm, error, evidence.options.confidence)).transpose(2, 0, 1)


def statistic_bands(evidence: Evidence, xy: Array) -> Array:
    """The statistics that the options ask for, shaped (statistics, bands, points)."""
    names, model = evidence.options.map_statistics, evidence.model
    if not names:
        return np.empty((0, len(BAND_NAMES), len(xy)))

    def statistics(variables: Array) -> Array:
        l1, l2, t3, _, _ = to_lmoments(variables, model.law, model.regional)
        median = to_depths(variables, model.law, model.regional, [2.0])[:, 0]
        columns = {"mean": l1, "median": median, "l2": l2, "l3": l2 * t3}
        return np.column_stack([columns[name] for name in names])

    centre, error = model.propagate(model.predict(xy, evidence.drifts(xy)), statistics)
    bands = centre + _scores(evidence.options.confidence) * error
    return np.maximum(bands, [-np.inf if name == "l3" else 0 for name in names]).transpose(2, 0, 1)


def method_error(depths_mm: Array, regional_mm: Array, regional_error: Array) -> Array:
    """The root mean square error of the logarithm of these depths."""
    return np.hypot(regional_error, np.log(np.maximum(depths_mm, 0.1 * regional_mm) / regional_mm))


def with_limits(depths_mm: Array, error: Array, confidence: float) -> Array:
    """The depths, then their lower and upper limits, along a new first axis."""
    return depths_mm * np.exp(_scores(confidence) * error)


def _scores(confidence: float) -> Array:
    return np.array([0, -1, 1])[:, None, None] * ndtri((1 + confidence) / 2)
