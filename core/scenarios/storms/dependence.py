"""Fit the covariance of the hidden Gaussian field by pairwise censored likelihood."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

from ...arrays import Array
from .model import Covariance, Depths

# Each pair's likelihood is tabulated once at these values of arctanh(correlation).
_TABULATED = np.linspace(0, 3.8, 20)
_LOG_RANGES_KM = (np.log(0.1), np.log(5000.0))


def fit_covariance(
    day: Array, rain_mm: Array, depths: Depths, xy_km: Array, nested: bool
) -> Covariance:
    """One isotropic exponential, or two that share an anisotropy."""
    misfit = _misfit(day, rain_mm, depths, xy_km)
    # A search by gradient would stall where the range is too short for any pair to feel it.
    log_range = min(np.linspace(*_LOG_RANGES_KM, 500), key=lambda value: misfit(_simple(value)))
    if not nested:
        return _simple(log_range)
    bounds = [_LOG_RANGES_KM, _LOG_RANGES_KM, (0, 1), (None, None), (0.1, 1)]
    starts = [[log_range - 1, log_range + 1, 0.5, angle, 0.8] for angle in (0, 1, 2)]
    fits = [
        minimize(lambda point: misfit(_nested(point)), start, bounds=bounds, tol=1e-11)
        for start in starts
    ]
    return _nested(min(fits, key=lambda fit: fit.fun).x)


def _simple(log_range: float) -> Covariance:
    return Covariance(float(np.exp(log_range)), float(np.exp(log_range)))


def _nested(point: Array) -> Covariance:
    short, long = sorted(np.exp(point[:2]).tolist())
    share = float(point[2] if point[0] <= point[1] else 1 - point[2])
    return Covariance(short, long, share, float(np.degrees(point[3]) % 180), float(point[4]))


def _misfit(
    day: Array, rain_mm: Array, depths: Depths, xy_km: Array
) -> Callable[[Covariance], float]:
    wet, dry, pairs = rain_mm > 0, rain_mm == 0, np.triu_indices(len(xy_km), 1)
    chance = depths.exceedance(np.where(wet, rain_mm, 0), day[:, None])
    gaussian = np.where(wet, -special.ndtri(chance.clip(1e-9, 1 - 1e-9)), 0)
    censor = special.ndtri(np.maximum(depths.dry_share(day), 1e-4))[:, None]
    table = [
        _pair_likelihoods(gaussian, censor, wet * 1.0, dry * 1.0, correlation)[pairs]
        for correlation in np.tanh(_TABULATED)
    ]
    cubics = CubicSpline(_TABULATED, np.array(table) / len(day)).c

    def misfit(covariance: Covariance) -> float:
        at = np.arctanh(covariance.matrix(xy_km)[pairs].clip(0, np.tanh(_TABULATED[-1])))
        piece = (at // _TABULATED[1]).astype(int).clip(0, len(_TABULATED) - 2)
        return -float(
            np.polyval(cubics[:, piece, np.arange(len(at))], at - _TABULATED[piece]).sum()
        )

    return misfit


def _pair_likelihoods(gaussian: Array, censor: Array, wet: Array, dry: Array, rho: float) -> Array:
    """By pair of sites, the terms that depend on the correlation. Gaps are neither wet nor dry."""
    variance, squares = 1 - rho**2, (gaussian**2).T @ wet
    spread = squares + squares.T - 2 * rho * gaussian.T @ gaussian
    both_wet = -(wet.T @ wet * np.log(variance) + spread / variance) / 2
    one_wet = (wet * special.log_ndtr((censor - rho * gaussian) / np.sqrt(variance))).T @ dry
    below = special.ndtr(censor) - 2 * special.owens_t(censor, np.sqrt((1 - rho) / (1 + rho)))
    return np.asarray(both_wet + one_wet + one_wet.T + (dry * np.log(below)).T @ dry)
