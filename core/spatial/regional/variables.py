"""The three variables that are kriged, and the way back from them to depths."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...frequency.distribution import Distribution
from ...frequency.lmoments import LMoments

# Along the curves of the usual families, L-kurtosis rises about this fast with L-skewness.
_LKURTOSIS_SLOPE = 0.6


def to_variables(lmoments: LMoments, law: Distribution) -> Array:
    """The logarithms of the mean and of L-CV, and L-skewness, along a new first axis.

    For a family fitted to logarithms, their mean and L-scale already play the first two parts.
    """
    with np.errstate(all="ignore"):
        if law.logarithmic:
            return np.stack([lmoments.l1, np.log(lmoments.l2), lmoments.t3])
        return np.stack([np.log(lmoments.l1), np.log(lmoments.l2 / lmoments.l1), lmoments.t3])


def to_lmoments(variables: Array, law: Distribution, regional: LMoments) -> LMoments:
    """Possible L-moments. The higher ratios follow those of the region."""
    level, spread, t3 = variables[0], np.minimum(np.exp(variables[1]), 0.9), variables[2]
    t3 = np.clip(t3, -0.8, 0.8)
    t4 = regional.t4 + _LKURTOSIS_SLOPE * (t3 - regional.t3)
    if law.logarithmic:
        return LMoments.of(level, spread, t3, t4, regional.t5)
    return LMoments.of(np.exp(level), np.exp(level) * spread, t3, t4, regional.t5)


def to_depths(
    variables: Array, law: Distribution, regional: LMoments, return_periods: Sequence[float]
) -> Array:
    """Shaped (points, return periods). A shape the family cannot take gives way to the region's."""
    lmoments = to_lmoments(variables, law, regional)
    parameters = law.from_lmoments(lmoments)
    if (failed := np.isnan(parameters[0])).any():
        shaped = LMoments.of(lmoments.l1[failed], lmoments.l2[failed], *regional[2:])
        parameters[:, failed] = law.from_lmoments(shaped)
    return law.depths(return_periods, parameters)
