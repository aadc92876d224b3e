"""The four-parameter kappa law (Hosking, 1994), with ``xi`` = -k and ``shape`` = h.

A shape of -1 is the generalised logistic law, 0 the GEV and 1 the generalised Pareto law.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import digamma, gammaln

from ...arrays import Array
from ...messages import tr
from ..distribution import Distribution, Generalised, away_from_zero
from ..lmoments import LMoments, lowest_lkurtosis

_NEWTON_STEPS = 30
_DRAWS = np.arange(1.0, 5.0)[:, None]
# From the expected maxima of one to four draws to the second, third and fourth L-moments.
_TO_LMOMENTS = np.array([[-1.0, 1, 0, 0], [1, -3, 2, 0], [-1, 6, -10, 5]])
_LARGEST_SCALE = 1e10  # in L-scales: beyond it, rounding spoils the quantiles


class Kappa(Distribution):
    parameters = ("location", "scale", "xi", "shape")

    @property
    def label(self) -> str:
        return tr("Kappa")

    def remark(self, lmoments: LMoments, parameters: Array) -> str:
        if np.isfinite(parameters).all() or not np.isfinite(lmoments.t4):
            return super().remark(lmoments, parameters)
        t4 = float(lmoments.t4)
        if t4 >= _highest_lkurtosis(lmoments.t3):
            return tr("No fit: L-kurtosis ({t4:.2f}) is above the generalised logistic's.", t4=t4)
        return tr("No fit: L-kurtosis ({t4:.2f}) is too low for the sample's L-skewness.", t4=t4)

    def _from_lmoments(self, lmoments: LMoments) -> Sequence[Array]:
        xi, shape = _solve(lmoments.t3.ravel(), lmoments.t4.ravel())
        logs = _log_maxima(xi, shape, _gamma_argument(xi, shape))[:2] + gammaln(1 - xi)
        first, second, xi, shape = (row.reshape(lmoments.l1.shape) for row in (*logs, xi, shape))
        scale = lmoments.l2 * xi / (np.exp(first) * np.expm1(second - first))
        scale = np.where(scale < _LARGEST_SCALE * lmoments.l2, scale, np.nan)
        return lmoments.l1 - scale * np.expm1(first) / xi, scale, xi, shape

    def _quantile(self, *arguments: Array) -> Array:
        probability, location, scale, xi, shape = arguments
        xi, shape = away_from_zero(xi), away_from_zero(shape)
        reduced = -np.log(-np.expm1(shape * np.log(probability)) / shape)
        return location + scale / xi * np.expm1(xi * reduced)

    def _cdf(self, *arguments: Array) -> Array:
        return np.exp(_log_cdf(Generalised._reduced(*arguments[:4]), arguments[4]))

    def _log_density(self, *arguments: Array) -> Array:
        _, _, scale, xi, shape = arguments
        reduced = Generalised._reduced(*arguments[:4])
        log_cdf = _log_cdf(reduced, shape)
        density = (1 - shape) * log_cdf - (1 + xi) * reduced - np.log(scale)
        return np.where(np.isfinite(density), density, -np.inf)


def _highest_lkurtosis(t3: Array) -> Array:
    return (1 + 5 * t3**2) / 6


def _log_cdf(reduced: Array, shape: Array) -> Array:
    shape = away_from_zero(shape)
    return np.log1p(np.maximum(-shape * np.exp(-reduced), -1)) / shape


def _gamma_argument(xi: Array, shape: Array) -> Array:
    return _DRAWS / np.abs(shape) + (shape > 0) * (1 - xi)


def _log_maxima(xi: Array, shape: Array, argument: Array) -> Array:
    """Hosking's log g1 to log g4, less log gamma(1 - xi), which the ratios do not need."""
    rise = gammaln(argument + xi) - gammaln(argument)
    # Near the Gumbel law that difference is lost in rounding; the slope at its middle is not.
    small = np.abs(xi) < 1e-3
    rise[:, small] = xi[small] * digamma(argument[:, small] + xi[small] / 2)
    return rise + xi * np.log(np.abs(shape))


def _solve(t3: Array, t4: Array) -> tuple[Array, Array]:
    """Xi and shape, by Newton's method from a blend of the logistic and Pareto laws."""
    possible = (np.abs(t3) < 1) & (t4 > lowest_lkurtosis(t3)) & (t4 < _highest_lkurtosis(t3))
    highest, pareto = _highest_lkurtosis(t3), t3 * (1 + 5 * t3) / (5 + t3)
    # At high L-skewness a second root lies near the logistic law: start well clear of it.
    blend = np.clip((highest - t4) / (highest - pareto), np.maximum(t3, 0.02), 1)
    xi = _clear_of_zero(t3 + blend**1.5 * ((3 * t3 - 1) / (1 + t3) - t3), 1e-6)
    shape = _clear_of_zero(2 * blend**0.7 - 1, 1e-4)
    error, active = np.full_like(t3, np.inf), np.flatnonzero(possible)
    for steps_left in reversed(range(_NEWTON_STEPS)):
        *moved, error[active] = _newton(xi[active], shape[active], t3[active], t4[active])
        going_on = error[active] > 1e-7
        active = active[going_on]
        if not len(active) or not steps_left:
            break
        xi[active], shape[active] = (values[going_on] for values in moved)
    # A shape held clear of zero leaves a small error in the ratios.
    return np.where(error < 5e-5, xi, np.nan), shape


def _newton(xi: Array, shape: Array, t3: Array, t4: Array) -> tuple[Array, Array, Array]:
    """One step that stays inside the domain, and the error before it."""
    argument = _gamma_argument(xi, shape)
    logs = _log_maxima(xi, shape, argument)
    maxima, above, at = np.exp(logs - logs[0]), digamma(argument + xi), digamma(argument)
    slopes = np.where(shape > 0, at, above), (at - above) * _DRAWS / (shape * np.abs(shape))
    lmoments = _TO_LMOMENTS @ maxima
    ratios = lmoments[1:] / lmoments[0]
    changes = (_TO_LMOMENTS @ (maxima * (slope - slope[0])) for slope in slopes)
    by_xi, by_shape = ((change[1:] - ratios * change[0]) / lmoments[0] for change in changes)
    errors = ratios - [t3, t4]
    determinant = by_xi[0] * by_shape[1] - by_xi[1] * by_shape[0]
    xi_step = (errors[1] * by_shape[0] - errors[0] * by_shape[1]) / determinant
    shape_step = (errors[0] * by_xi[1] - errors[1] * by_xi[0]) / determinant
    # How much of the way to each edge the step goes. The last is Hosking's, for a unique root.
    reach = np.maximum.reduce(
        [
            xi_step / (1 - xi),
            -shape_step / (1.2 + shape),
            np.where(shape < 0, (xi_step * shape + shape_step * xi) / (1 - xi * shape), 0),
            np.abs(shape_step) / (1 + np.abs(shape)),
            (xi_step - 0.725 * shape_step) / (1 - xi + 0.725 * shape),
        ]
    )
    length = 0.8 / np.maximum(reach, 0.8)
    return (
        _clear_of_zero(xi + length * xi_step, 1e-6),
        _clear_of_zero(shape + length * shape_step, 1e-4),
        np.abs(errors).max(axis=0),
    )


def _clear_of_zero(values: Array, margin: float) -> Array:
    """The L-moment formulas are 0/0 where either shape is zero."""
    return np.copysign(np.maximum(np.abs(values), margin), values)


FAMILY = Kappa()
