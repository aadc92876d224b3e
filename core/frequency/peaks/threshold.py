"""The threshold at which the exponential quantile plot is straightest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .estimators import plot_positions

FEWEST_PEAKS = 20
MOST_PER_YEAR = 5
MOST_SHARE = 0.8  # of the peaks: the smallest ones are no part of the tail


@dataclass(frozen=True, eq=False)
class ThresholdRule:
    """A ``given`` threshold, or else the best of those that keep ``sizes`` peaks."""

    given: float | None
    sizes: Array

    @classmethod
    def of(cls, given: float | None, peaks: int, years: float) -> ThresholdRule:
        """From one to five peaks a year. ``sizes`` is empty if there are too few peaks."""
        most = min(int(MOST_PER_YEAR * years), int(MOST_SHARE * peaks))
        return cls(given, np.arange(max(FEWEST_PEAKS, min(round(years), most)), most + 1))

    def apply(self, descending: Array) -> tuple[Array, Array]:
        """The threshold of each row, and how many of its peaks are kept."""
        if self.given is not None:
            return np.full(len(descending), self.given), (descending > self.given).sum(axis=1)
        size = self.sizes[regression_errors(descending, self.sizes).argmin(axis=1)]
        return descending[np.arange(len(size)), size], size


def regression_errors(descending: Array, sizes: Array) -> Array:
    """The weighted mean squared error, shaped (rows, sizes); the next peak is the threshold."""
    used = np.arange(sizes.max()) < sizes[:, None]
    reduced, weights = plot_positions(used)
    shifted = descending - descending[:, sizes.max(), None]
    top, threshold = shifted[:, : sizes.max()], shifted[:, sizes]
    squares = top**2 @ weights.T - 2 * threshold * (top @ weights.T)
    squares += threshold**2 * weights.sum(axis=1)
    totals = np.cumsum(top, axis=1)[:, sizes - 1] - sizes * threshold
    return (squares - totals**2 / reduced.sum(axis=1)) / sizes
