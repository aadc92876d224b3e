"""The five-parameter Wakeby law (Hosking and Wallis, 1997, appendix A.11).

With z = -log(1 - F), x = location + alpha (1 - exp(-beta z)) / beta + gamma (exp(delta z) - 1) /
delta. Where no Wakeby law has the five L-moments, the generalised Pareto law with the first three
is used, written as a Wakeby law with ``alpha`` or ``gamma`` at zero.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...messages import tr
from ..distribution import Distribution, Generalised, away_from_zero
from ..lmoments import LMoments
from .gpa import GeneralisedPareto

_PARETO = GeneralisedPareto()
_NEWTON_STEPS = 60
_BLOCK = 16384  # values solved together: few enough to stay in the processor's cache


class Wakeby(Distribution):
    parameters = ("location", "alpha", "beta", "gamma", "delta")

    @property
    def label(self) -> str:
        return tr("Wakeby")

    def remark(self, lmoments: LMoments, parameters: Array) -> str:
        if parameters[1] == 0 or parameters[3] == 0:
            return tr("No Wakeby law has these L-moments: the generalised Pareto law is used.")
        return super().remark(lmoments, parameters)

    def _from_lmoments(self, lmoments: LMoments) -> Sequence[Array]:
        l1, l2, t3, t4, t5 = lmoments
        beta, delta = _exponents(t3, t4, t5)
        share = l2 / (4 * (beta + delta))
        alpha = share * (1 + beta) * (2 + beta) * (3 + beta) * (1 + delta - (3 - delta) * t3)
        gamma = share * (1 - delta) * (2 - delta) * (3 - delta) * ((3 + beta) * t3 - 1 + beta)
        full = np.stack([l1 - alpha / (1 + beta) - gamma / (1 - delta), alpha, beta, gamma, delta])
        valid = (delta < 1) & (gamma >= 0) & (alpha + gamma >= 0) & np.isfinite(full).all(axis=0)
        location, scale, xi = _PARETO.from_lmoments(lmoments)
        heavy, light = xi > 0, xi <= 0
        pareto = [location, light * scale, light * np.abs(xi), heavy * scale, heavy * np.abs(xi)]
        return list(np.where(np.isnan(t4 + t5), np.nan, np.where(valid, full, pareto)))

    def _quantile(self, *arguments: Array) -> Array:
        probability, location, alpha, beta, gamma, delta = arguments
        reduced = np.minimum(-np.log1p(-probability), 1e20)
        beta, delta = away_from_zero(beta), away_from_zero(delta)
        lower = alpha / beta * np.expm1(-beta * reduced)
        return location - lower + gamma / delta * np.expm1(delta * reduced)

    def _cdf(self, *arguments: Array) -> Array:
        return -np.expm1(-_reduced(*arguments))

    def _log_density(self, *arguments: Array) -> Array:
        values, location, alpha, beta, gamma, delta = arguments
        reduced = _reduced(*arguments)
        slope = alpha * np.exp(-beta * reduced) + gamma * np.exp(delta * reduced)
        return np.where(values >= location, -reduced - np.log(slope), -np.inf)


def _exponents(t3: Array, t4: Array, t5: Array) -> tuple[Array, Array]:
    """Beta and delta: beta and -delta are the roots of a quadratic."""
    n1, n2, n3 = 3 - 25 * t3 + 32 * t4, -3 + 5 * t3 + 8 * t4, 3 + 5 * t3 + 2 * t4
    c1 = 7 - 85 * t3 + 203 * t4 - 125 * t5
    c2 = -7 + 25 * t3 + 7 * t4 - 25 * t5
    c3 = 7 + 5 * t3 - 7 * t4 - 5 * t5
    square, linear, constant = n2 * c3 - c2 * n3, n1 * c3 - c1 * n3, n1 * c2 - c1 * n2
    middle = -linear / (2 * square)
    half_gap = np.sqrt(middle**2 - constant / square)
    return middle + half_gap, half_gap - middle


def _reduced(*arguments: Array) -> Array:
    """-log(1 - F): zero below the support and infinite above it."""
    values, location, alpha, beta, gamma, delta = arguments
    excess = np.maximum(values - location, 0)
    xi = np.where(gamma == 0, -beta, delta)
    reduced = np.array(Generalised._reduced(excess, np.zeros(()), alpha + gamma, xi))
    top = np.where(delta < 0, alpha / beta - gamma / delta, np.inf)
    full = (alpha != 0) & (gamma > 0) & (excess > 0)
    reduced[full & (excess >= top)] = np.inf
    inside = full & (excess < top)
    terms = (excess, alpha, away_from_zero(beta), gamma, away_from_zero(delta))
    columns = [np.broadcast_to(term, inside.shape)[inside] for term in terms]
    solved = np.empty(len(columns[0]))
    for start in range(0, len(solved), _BLOCK):
        block = slice(start, start + _BLOCK)
        solved[block] = _invert(*(column[block] for column in columns))
    reduced[inside] = solved
    return reduced


def _invert(excess: Array, alpha: Array, beta: Array, gamma: Array, delta: Array) -> Array:
    """Newton's method on (exp(delta z) - 1) / delta, in which x has no inflection."""
    asymptote = np.where(beta > 0, (excess - alpha / beta) / gamma, np.nan)
    tangent = excess / (alpha + gamma)
    tail = np.where(alpha > 0, np.fmax(tangent, asymptote), np.fmin(tangent, asymptote))
    solved, active = np.empty_like(excess), np.arange(len(excess))
    for _ in range(_NEWTON_STEPS):
        growth = np.maximum(delta * tail, -1 + 1e-15)
        tail, reduced = growth / delta, np.log1p(growth) / delta
        decay = np.expm1(-beta * reduced)
        slope = gamma + alpha * (1 + decay) / (1 + growth)
        step = (excess - gamma * tail + alpha / beta * decay) / slope
        tail, reduced_step = tail + step, step / (1 + growth)
        solved[active] = reduced + np.clip(reduced_step, -reduced, 1)
        going_on = np.flatnonzero(np.abs(reduced_step) > 1e-6 * np.minimum(reduced, 1))
        if not len(going_on):
            break
        if 2 * len(going_on) < len(active):
            active, tail, excess, alpha, beta, gamma, delta = (
                column[going_on] for column in (active, tail, excess, alpha, beta, gamma, delta)
            )
    return solved


FAMILY = Wakeby()
