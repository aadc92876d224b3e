"""Fits by ordinary moments, of samples shaped (samples, values)."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.special import gamma

from ..arrays import Array
from .inversion import inverse_of
from .likelihood import mirrored_gev

Fit = Callable[[Array], Array]


def sample_moments(samples: Array) -> Array:
    """The mean, standard deviation and skewness, with the usual corrections for sample size."""
    size, mean, sd = samples.shape[-1], samples.mean(axis=-1), samples.std(axis=-1, ddof=1)
    deviations = samples - mean[..., None]
    cubes = (deviations**2 * deviations).sum(axis=-1)
    return np.stack([mean, sd, size * cubes / ((size - 1) * (size - 2) * sd**3)])


def _location_scale(reduced_mean: float, reduced_sd: float) -> Fit:
    def fit(samples: Array) -> Array:
        mean, sd, _ = sample_moments(samples)
        return np.stack([mean - sd / reduced_sd * reduced_mean, sd / reduced_sd])

    return fit


def _generalised(generating: Callable[[Array], Array], lowest: float, highest: float) -> Fit:
    """``generating`` is the moment-generating function of the reduced variate."""

    def skewness(xi: Array) -> Array:
        first, second, third = (generating(order * xi) for order in (1, 2, 3))
        central = third - 3 * first * second + 2 * first**3
        return np.sign(xi) * central / (second - first**2) ** 1.5

    # The formulas are 0/0 at xi = 0.
    shapes = np.linspace(lowest, highest, 1500)
    shape = inverse_of(lambda xi: np.arcsinh(skewness(xi)), shapes[np.abs(shapes) > 2e-3])

    def fit(samples: Array) -> Array:
        mean, sd, sample_skewness = sample_moments(samples)
        xi = shape(np.arcsinh(sample_skewness))
        clear = np.where(np.abs(xi) < 1e-5, 1e-5, xi)
        scale = sd * np.abs(clear) / np.sqrt(generating(2 * clear) - generating(clear) ** 2)
        return np.stack([mean - scale * (generating(clear) - 1) / clear, scale, xi])

    return fit


def _gamma(samples: Array) -> Array:
    mean, sd, _ = sample_moments(samples)
    return np.where(mean > 0, np.stack([sd**2 / mean, (mean / sd) ** 2]), np.nan)


_gev = _generalised(lambda t: gamma(1 - t), -4, 0.33)

MOMENT_FITS: dict[str, Fit] = {
    "exponential": _location_scale(1, 1),
    "gamma": _gamma,
    "gev": _gev,
    "glo": _generalised(lambda t: 1 / np.sinc(t), -0.33, 0.33),
    "gpa": _generalised(lambda t: 1 / (1 - t), -10, 0.33),
    "gumbel": _location_scale(np.euler_gamma, np.pi / np.sqrt(6)),
    "logistic": _location_scale(0, np.pi / np.sqrt(3)),
    "lognormal3": _generalised(lambda t: np.exp(t**2 / 2), -2, 2),
    "normal": _location_scale(0, 1),
    "pearson3": sample_moments,
    "weibull": lambda samples: mirrored_gev(_gev(-samples)),
}
