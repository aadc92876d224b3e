"""Sample L-moments (Hosking and Wallis, 1997, section 2.4)."""

from __future__ import annotations

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np

from ..arrays import Array


class LMoments(NamedTuple):
    """The mean, the L-scale, and the ratios of higher L-moments to it. NaN where unknown."""

    l1: Array
    l2: Array
    t3: Array
    t4: Array
    t5: Array

    @classmethod
    def of(
        cls, l1: object, l2: object, t3: object = np.nan, t4: object = np.nan, t5: object = np.nan
    ) -> LMoments:
        """From numbers or arrays, broadcast to one shape."""
        arrays = (np.asarray(value, dtype=float) for value in (l1, l2, t3, t4, t5))
        return cls(*np.broadcast_arrays(*arrays))


def sample_lmoments(samples: Array, *, ascending: bool = False) -> LMoments:
    """Unbiased L-moments along the last axis. Pass ``ascending`` if it is already sorted."""
    ordered = np.asarray(samples if ascending else np.sort(samples), dtype=float)
    with np.errstate(all="ignore"):
        # Measured from the smallest value, equal values have an L-scale of exactly zero.
        l1, l2, l3, l4, l5 = np.moveaxis(
            (ordered - ordered[..., :1]) @ lmoment_weights(ordered.shape[-1]), -1, 0
        )
        return LMoments.of(l1 + ordered[..., 0], l2, l3 / l2, l4 / l2, l5 / l2)


@lru_cache(maxsize=256)
def lmoment_weights(size: int) -> Array:
    """The weight of each ascending value in the first five L-moments, shaped (size, 5)."""
    ranks = np.arange(size)
    moments = np.full((size, 5), np.nan)
    moments[:, 0] = 1 / size
    for order in range(1, min(5, size)):
        moments[:, order] = moments[:, order - 1] * (ranks - order + 1) / (size - order)
    return np.column_stack(
        [
            sum((-1) ** (r - k) * comb(r, k) * comb(r + k, k) * moments[:, k] for k in range(r + 1))
            for r in range(5)
        ]
    )


def lowest_lkurtosis(t3: Array) -> Array:
    """No distribution has an L-kurtosis below this."""
    return (5 * t3**2 - 1) / 4
