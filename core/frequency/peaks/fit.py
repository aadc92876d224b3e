"""One law fitted to one gauge's peaks, with its limits and tests."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ..families import family
from .estimators import fit_tails
from .settings import PeakSettings
from .tail import Tail, growth, peak_periods
from .threshold import ThresholdRule

RESAMPLES = 500
LEVEL = 0.05
MOST_DELETED = 1000


@dataclass(frozen=True, eq=False)
class PeakFit:
    """``values`` descend and were observed in ``years``. Periods are those of annual maxima."""

    values: Array
    years: float
    settings: PeakSettings
    confidence: float
    seed: int

    @cached_property
    def rule(self) -> ThresholdRule:
        return ThresholdRule.of(self.settings.threshold, len(self.values), self.years)

    @cached_property
    def tail(self) -> Tail:
        return self._fit(self.values[None])

    @property
    def size(self) -> int:
        return int(self.tail.size[0])

    @property
    def fitted(self) -> bool:
        return bool(np.isfinite(self.tail.scale[0]))

    def by(self, law: str, estimator: str) -> PeakFit:
        settings = replace(self.settings, law=law, estimator=estimator)
        return self if settings == self.settings else replace(self, settings=settings)

    def levels(self, periods: ArrayLike) -> Array:
        return self.tail.levels(self.years / peak_periods(periods))[0]

    def limits(self, periods: ArrayLike) -> tuple[Array, Array]:
        """NaN where under half of the resamples give the level."""
        exceedances = self.years / peak_periods(periods)
        shares = 0.5 + np.array([-0.5, 0.5]) * self.confidence
        levels = self.levels(periods)
        if self.settings.limits == "bootstrap":
            lower, upper = self._studentised(exceedances, shares)
        else:
            lower, upper = _quantiles(self._delete_one().levels(exceedances), shares)
        return np.minimum(lower, levels), np.maximum(upper, levels)

    def tail_test(self) -> tuple[str, float]:
        """``normal``, ``heavy`` or ``light``, and the two-sided p-value of xi = 0."""
        pareto = self.by("gpa", "lmoments")
        xi = pareto._fit(self._simulate(self.by("exponential", "lmoments").tail)).xi
        seen, xi = pareto.tail.xi[0], xi[np.isfinite(xi)]
        above, below = (xi >= seen).sum(), (xi <= seen).sum()
        p_value = min(1.0, 2 * (1 + min(above, below)) / (1 + len(xi)))
        return ("normal" if p_value > LEVEL else "heavy" if above < below else "light"), p_value

    def scores(self) -> dict[str, float]:
        """The paper's measures of fit, with a bootstrap p-value for Kolmogorov-Smirnov."""
        seen = self.values[: self.size]
        positions = np.arange(1, self.size + 1) * self.size / (self.size + 1)
        expected = self.tail.levels(positions)[0]
        distance = _distances(self.values[None], self.tail)[0]
        simulated = _distances(self._simulate(self.tail), self._refits)
        simulated = simulated[np.isfinite(self._refits.scale)]
        return {
            "ks": distance,
            "ks_p": (1 + (simulated >= distance).sum()) / (1 + len(simulated)),
            "standard_error": np.sqrt(np.mean((seen - expected) ** 2)),
            "bias_pct": 100 * np.mean(seen / expected - 1),
            "ppcc": np.corrcoef(seen, expected)[0, 1],
        }

    def width_pct(self) -> float:
        """The width of the 10-year limits, as a share of the 10-year level."""
        lower, upper = self.limits([10])
        return float((100 * (upper - lower) / self.levels([10]))[0])

    def _fit(self, descending: Array) -> Tail:
        law, estimator = self.settings.law, self.settings.estimator
        return fit_tails(descending, *self.rule.apply(descending), law, estimator)

    @cached_property
    def _ranks(self) -> Array:
        """Poisson records: for each peak, how often it is exceeded in a record on average."""
        count = self.size + int(6 * np.sqrt(self.size))
        if self.rule.given is None:
            count = self.rule.sizes.max() + 1
        steps = np.random.default_rng(self.seed).standard_exponential((RESAMPLES, count))
        return steps.cumsum(axis=1)

    def _simulate(self, tail: Tail) -> Array:
        """The law is carried on below its threshold, so that each record can choose its own."""
        return tail.threshold + tail.scale * growth(np.log(self.size / self._ranks), tail.xi)

    @cached_property
    def _refits(self) -> Tail:
        return self._fit(self._simulate(self.tail))

    @cached_property
    def _trials(self) -> list[tuple[Tail, Tail]]:
        """The laws behind the lower and the upper limit, each with its refits.

        The error of a level depends on xi, which the choice of threshold pulls towards zero. So
        each limit is simulated with xi moved one standard error to its side.
        """
        if self.settings.law == "exponential" or self.rule.given is not None:
            return [(self.tail, self._refits)] * 2
        xi = self.tail.xi
        step = (1 + np.abs(xi)) / np.sqrt(self.size)
        tails = [self.tail._replace(xi=xi + sign * step) for sign in (-1, 1)]
        return [(tail, self._fit(self._simulate(tail))) for tail in tails]

    def _studentised(self, exceedances: Array, shares: Array) -> Array:
        """Bootstrap-t on the logarithm of the level."""
        law, levels, pivots = self.settings.law, self.tail.levels(exceedances), []
        with np.errstate(all="ignore"):
            for side, (truth, refits) in enumerate(self._trials):
                drawn = refits.levels(exceedances)
                misses = np.log(truth.levels(exceedances) / drawn)
                scaled = misses * drawn / refits.errors(exceedances, law)
                pivots.append(_quantiles(scaled, shares)[side])
            return levels * np.exp(np.array(pivots) * self.tail.errors(exceedances, law) / levels)

    def _delete_one(self) -> Tail:
        deleted = np.linspace(0, self.size - 1, min(self.size, MOST_DELETED)).round()
        places = np.arange(self.size - 1)
        samples = self.values[places + (places >= deleted[:, None])]
        threshold, size = self.tail.threshold.repeat(len(deleted)), self.size - 1
        law, estimator = self.settings.law, self.settings.estimator
        return fit_tails(samples, threshold, np.full(len(deleted), size), law, estimator)


def _quantiles(draws: Array, shares: Array) -> Array:
    result = np.full((2, draws.shape[1]), np.nan)
    enough = np.isfinite(draws).mean(axis=0) >= 0.5
    if enough.any():
        result[:, enough] = np.nanquantile(draws[:, enough], shares, axis=0)
    return result


def _distances(descending: Array, tail: Tail) -> Array:
    """Kolmogorov-Smirnov's, for each row."""
    size, places = np.maximum(tail.size, 1)[:, None], np.arange(descending.shape[1])
    survival = 1 - family("gpa").cdf(descending, tail.parameters[..., None])
    gaps = np.abs(survival - (places + 0.5) / size) + 0.5 / size
    return np.where(places < size, gaps, 0).max(axis=1)
