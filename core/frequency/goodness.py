"""Tests of fit, with p-values from a parametric bootstrap that refits each sample."""

from __future__ import annotations

import numpy as np

from .. import defaults
from ..arrays import Array
from .distribution import Distribution
from .estimators import estimate
from .simulation import simulated_samples

TEST_COLUMNS = ["ks", "ks_p", "ad", "ad_p", "cvm", "cvm_p"]
LEVEL = 0.05
SAMPLES = 499
LIKELIHOOD_SAMPLES = 199
# A value beyond the end of a fitted law counts as this likely, in observed and simulated samples.
_LEAST_PROBABILITY = 1e-6


def distances(ascending: Array, family: Distribution, parameters: Array) -> Array:
    """Kolmogorov-Smirnov, Anderson-Darling and Cramér-von Mises, along a new first axis."""
    size = ascending.shape[-1]
    middles = (np.arange(size) + 0.5) / size
    cdf = family.cdf(ascending, parameters[..., None])
    gaps = cdf - middles
    cdf = np.clip(cdf, _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY)
    return np.stack(
        [
            np.abs(gaps).max(axis=-1) + 0.5 / size,
            -size - 2 * np.log(cdf * (1 - cdf[..., ::-1])) @ middles,
            np.einsum("...i,...i", gaps, gaps) + 1 / (12 * size),
        ]
    )


def fit_tests(
    ascending: Array,
    family: Distribution,
    parameters: Array,
    estimator: str = defaults.ESTIMATORS[0],
    seed: int = defaults.SEED,
) -> dict[str, float]:
    """Each statistic and its p-value, among simulated samples that can also be fitted."""
    observed = distances(ascending, family, parameters)
    count = LIKELIHOOD_SAMPLES if estimator == "likelihood" else SAMPLES
    samples = simulated_samples(family, parameters, len(ascending), count, seed)
    simulated = distances(samples, family, estimate(family, samples, estimator))
    simulated = simulated[:, np.isfinite(simulated).all(axis=0)]
    p_values = (1 + (simulated >= observed[:, None]).sum(axis=1)) / (1 + simulated.shape[1])
    if simulated.shape[1] < 1 / LEVEL or np.isnan(observed).any():
        p_values = np.full(3, np.nan)
    return dict(zip(TEST_COLUMNS, np.column_stack([observed, p_values]).ravel().tolist()))
