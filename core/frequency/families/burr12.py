"""The Burr type XII law, solved exactly for L-CV and L-skewness.

With F = 1 - (1 - k (x / scale) ** c) ** (1 / k) and k <= 0, as in Ganora and Laio (2015), the
parameters here are ``shape`` = 1 / c and the tail index ``xi`` = -k / c. They stay finite at
the two edges of the family's domain: xi = 0 is a Weibull law and shape = 0 a Pareto law. A sample
beyond an edge gets that law, with its mean and L-CV.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from ...arrays import Array
from ...messages import tr
from ..distribution import Distribution
from ..lmoments import LMoments

_EDGE = 1e-6  # samples this close to an edge of the domain are on it
_NEWTON_STEPS = 40
_DRAWS = np.array([[1.0], [2.0], [3.0]])


class Burr12(Distribution):
    parameters = ("scale", "shape", "xi")

    @property
    def label(self) -> str:
        return tr("Burr XII")

    def remark(self, lmoments: LMoments, parameters: Array) -> str:
        if parameters[2] == 0:
            return tr("L-skewness is below the Burr XII domain: its Weibull limit is used.")
        if parameters[1] == 0:
            return tr("L-skewness is above the Burr XII domain: its Pareto limit is used.")
        return super().remark(lmoments, parameters)

    def _from_lmoments(self, lmoments: LMoments) -> Sequence[Array]:
        lcv = (lmoments.l2 / lmoments.l1).ravel()
        lcv = np.where((lcv > 0) & (lcv < 1), lcv, np.nan)
        shape, xi = (
            values.reshape(lmoments.l1.shape) for values in _solve(lcv, lmoments.t3.ravel())
        )
        return lmoments.l1 / _standard_mean(shape, xi), shape, xi

    def _quantile(self, *arguments: Array) -> Array:
        probability, scale, shape, xi = arguments
        reduced, ratio = -np.log1p(-probability), _ratio(shape, xi)
        return scale * np.exp(xi * reduced + xlogy(shape, -np.expm1(-ratio * reduced) / ratio))

    def _cdf(self, *arguments: Array) -> Array:
        return -np.expm1(-_reduced(*arguments))

    def _log_density(self, *arguments: Array) -> Array:
        values, _, shape, xi = arguments
        reduced, ratio = _reduced(*arguments), _ratio(shape, xi)
        slope = np.where(shape > 0, shape * ratio / -np.expm1(-ratio * reduced), xi)
        return np.where(reduced > 0, -reduced - np.log(values * slope), -np.inf)


def _ratio(shape: Array, xi: Array) -> Array:
    """-k, kept finite and positive at the edges."""
    return np.clip(xi / shape, 1e-100, 1e100)


def _reduced(values: Array, scale: Array, shape: Array, xi: Array) -> Array:
    """-log(1 - F)."""
    logs, ratio = np.log(np.maximum(values, 0) / scale), _ratio(shape, xi)
    inside = np.logaddexp(0, np.log(ratio) + logs / shape) / ratio
    return np.where(shape > 0, inside, np.maximum(logs, 0) / xi)


def _standard_mean(shape: Array, xi: Array) -> Array:
    power = shape / xi
    inside = xlogy(shape, power) + gammaln(power - shape) - gammaln(power)
    log_mean = gammaln(1 + shape) + np.where(xi > 0, inside, 0)
    return np.where(shape == 0, 1 / (1 - xi), np.exp(log_mean))


def _solve(lcv: Array, t3: Array) -> tuple[Array, Array]:
    """Shape and xi, starting from a blend of the Weibull and Pareto laws with this L-CV."""
    weibull_shape, pareto_xi = -np.log2(1 - lcv), 2 * lcv / (1 + lcv)
    lowest, highest = 3 + 2 * (3**-weibull_shape - 1) / lcv, (1 + 3 * lcv) / (3 + lcv)
    blend = (t3 - lowest) / (highest - lowest)
    blend = np.where(blend < 10 * _EDGE, 0, np.where(blend > 1 - 10 * _EDGE, 1, blend))
    shape, xi = (1 - blend) * weibull_shape, blend * pareto_xi
    # The expected minima of two and of three draws, over the mean, fix L-CV and L-skewness.
    targets = np.log([1 - lcv, 1 - lcv * (3 - t3) / 2])
    active = np.flatnonzero((blend > 0) & (blend < 1))
    for _ in range(_NEWTON_STEPS):
        if not len(active):
            break
        shape[active], xi[active], error = _newton(shape[active], xi[active], targets[:, active])
        active = active[~(error < 1e-7 * lcv[active] + 1e-14 * shape[active] / xi[active])]
    shape[active] = np.nan
    return shape, xi


def _newton(shape: Array, xi: Array, targets: Array) -> tuple[Array, Array, Array]:
    """One step that stays inside the domain, and the error before it."""
    powers = _DRAWS * shape / xi
    below, at = digamma(powers - shape), digamma(powers)
    terms = np.stack(
        [
            gammaln(powers - shape) - gammaln(powers),
            powers / shape * (below - at) - below,
            -powers / xi * (below - at),
        ]
    )
    log_minima, by_shape, by_xi = terms[:, 1:] - terms[:, :1]
    errors = log_minima - targets
    determinant = by_shape[0] * by_xi[1] - by_shape[1] * by_xi[0]
    shape_step = (errors[0] * by_xi[1] - errors[1] * by_xi[0]) / determinant
    xi_step = (errors[1] * by_shape[0] - errors[0] * by_shape[1]) / determinant
    return (
        np.clip(shape - shape_step, shape / 4, shape * 4),
        np.clip(xi - xi_step, xi / 4, (1 + xi) / 2),
        np.abs(errors).max(axis=0),
    )


FAMILY = Burr12()
