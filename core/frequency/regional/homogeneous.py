"""L-moment ratios of simulated regions whose gauges are independent and share one law."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...progress import SILENT, Progress
from ..distribution import Distribution
from ..families import family
from ..lmoments import LMoments, sample_lmoments

# A larger region draws its records from a pool of this many gauges' simulations.
_MOST_GAUGES = 120


def parent_law(regional: LMoments) -> tuple[Distribution, Array]:
    """The kappa law with these L-moments or, where there is none, the generalised logistic."""
    parameters = family("kappa").from_lmoments(regional)
    if np.isfinite(parameters).all():
        return family("kappa"), parameters
    return family("glo"), family("glo").from_lmoments(regional)


def simulated_ratios(
    regional: LMoments, years: Array, simulations: int, seed: int, progress: Progress = SILENT
) -> Array:
    """L-CV, L-skewness and L-kurtosis, shaped (3, simulations, gauges)."""
    law, parameters = parent_law(regional)
    generator = np.random.default_rng(seed)
    share = min(1.0, _MOST_GAUGES / len(years))
    ratios = np.empty((3, simulations, len(years)))
    for size in progress.over(np.unique(years).tolist()):
        gauges = np.flatnonzero(years == size)
        records = simulations * int(np.ceil(share * len(gauges)))
        samples = law.quantile(generator.random((records, size)), parameters)
        l1, l2, t3, t4, _ = sample_lmoments(samples)
        picks = np.arange(simulations * len(gauges))
        if records < len(picks):
            picks = generator.permutation(picks) % records
        ratios[:, :, gauges] = np.stack([l2 / l1, t3, t4])[:, picks.reshape(simulations, -1)]
    return ratios
