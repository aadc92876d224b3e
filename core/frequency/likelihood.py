"""Maximum-likelihood fits, of samples shaped (samples, values) that are finite and not constant."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np
from scipy.special import digamma, polygamma

from ..arrays import Array
from .families import family
from .lmoments import LMoments, sample_lmoments
from .optimiser import Rows, maximise

# Beyond these the likelihood of a short record is unbounded, or peaks at an absurd tail.
SHAPE_BOUNDS: dict[str, dict[str, tuple[float, float]]] = {
    "burr12": {"shape": (0.02, 5.0), "xi": (0.001, 0.7)},
    "gev": {"xi": (-0.5, 0.7)},
    "glo": {"xi": (-0.5, 0.7)},
    "gpa": {"xi": (-0.9, 0.7)},
    "lognormal3": {"shape": (-1.5, 1.5)},
    "pearson3": {"shape": (-1.9, 1.9)},
    "weibull": {"shape": (1.05, 50.0)},
}
_SHRINKAGES = np.array([[1.0], [0.7], [0.4], [0.0]])


def _search(
    name: str, samples: Array, start: Array, bounds: dict[str, tuple[float, float]]
) -> Array:
    """Climb from ``start``. Parameters other than location and scale need ``bounds``."""
    law = family(name)
    scale = start[law.parameters.index("scale")]
    low, high = np.transpose([bounds.get(key, (-np.inf, np.inf)) for key in law.parameters])
    # A generalised Pareto likelihood rises until its lower bound meets the smallest value.
    held = int(name == "gpa")

    def parameters_at(points: Array, rows: Rows) -> Array:
        columns = dict(zip(law.parameters[held:], points))
        columns["scale"] = scale[rows] * np.exp(columns["scale"])
        columns["location"] = start[0, rows] + scale[rows] * columns.get("location", 0 * points[0])
        return np.stack([columns[key] for key in law.parameters])

    def log_likelihood(points: Array, rows: Rows) -> Array:
        return law.log_density(samples[rows], parameters_at(points, rows)[..., None]).sum(axis=-1)

    # The L-moment fit may exclude a value. Nearer a shape of zero, the support widens.
    rows = np.arange(len(samples))
    shapes = np.where(np.isfinite(low)[:, None], start, 0)[:, None] * _SHRINKAGES
    trials = np.clip(shapes, low[:, None, None], high[:, None, None])[held:]
    best = trials[:, log_likelihood(trials, rows).argmax(axis=0), rows]
    return parameters_at(maximise(log_likelihood, best, low[held:], high[held:]), rows)


def _lmoment_start(name: str, samples: Array) -> Array:
    l1, l2, t3, *_ = sample_lmoments(samples)
    return family(name).from_lmoments(LMoments.of(l1, l2, np.clip(t3, -0.4, 0.5)))


def _from_lmoments(name: str, samples: Array) -> Array:
    return _search(name, samples, _lmoment_start(name, samples), SHAPE_BOUNDS.get(name, {}))


def _normal(samples: Array) -> Array:
    return np.stack([samples.mean(axis=-1), samples.std(axis=-1)])


def _exponential(samples: Array) -> Array:
    return np.stack([samples.min(axis=-1), samples.mean(axis=-1) - samples.min(axis=-1)])


def _gamma(samples: Array) -> Array:
    """Newton's method on 1 / shape (Minka, 2002)."""
    mean = samples.mean(axis=-1)
    gap = np.log(mean) - np.log(samples).mean(axis=-1)
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):
        error = np.log(shape) - digamma(shape) - gap
        shape = 1 / (1 / shape + error / (shape - shape**2 * polygamma(1, shape)))
    return np.stack([mean / shape, shape])


def _pareto(samples: Array) -> Array:
    location, mean_excess = _exponential(samples)
    xi = np.clip(2 - mean_excess / sample_lmoments(samples).l2, *SHAPE_BOUNDS["gpa"]["xi"])
    start = np.stack([location, mean_excess * (1 - xi), xi])
    return _search("gpa", samples, start, SHAPE_BOUNDS["gpa"])


def _weibull(samples: Array) -> Array:
    """Searched as a mirrored GEV law, whose parameters depend less on each other."""
    low, high = SHAPE_BOUNDS["weibull"]["shape"]
    start = _lmoment_start("gev", -samples)
    return mirrored_gev(_search("gev", -samples, start, {"xi": (-1 / low, -1 / high)}))


def mirrored_gev(parameters: Array) -> Array:
    """The Weibull law of x, given the GEV law of -x. NaN if that has no upper bound."""
    location, scale, xi = parameters
    xi = np.where(xi < 0, xi, np.nan)
    return np.stack([scale / xi - location, -scale / xi, -1 / xi])


LIKELIHOOD_FITS: dict[str, Callable[[Array], Array]] = {
    "exponential": _exponential,
    "gamma": _gamma,
    "gpa": _pareto,
    "normal": _normal,
    "weibull": _weibull,
    **{
        name: partial(_from_lmoments, name)
        for name in ("burr12", "gev", "glo", "gumbel", "logistic", "lognormal3", "pearson3")
    },
}
