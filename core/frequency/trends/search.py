"""The best fit of each model to one record."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...arrays import Array
from ...progress import SILENT, Progress
from .fitting import fit_batch
from .models import FEWEST_YEARS, MODELS, STATIONARY, Fit, Line, Model
from .screening import shortlist

Fits = Mapping[Model, Fit]

SHORTLIST = 12


def possible_models(size: int, breakpoints: int) -> list[Model]:
    segments = breakpoints + 1 if size >= FEWEST_YEARS else 0
    return [model for model in MODELS if max(model) <= segments]


def fit_models(
    axis: Array,
    values: Array,
    models: Sequence[Model],
    progress: Progress = SILENT,
    tried: int = SHORTLIST,
) -> Fits:
    """Models that do not converge are left out; all are if the stationary one does not.

    ``axis`` holds the ascending years, or a covariate if no model has a breakpoint.
    """
    fits: dict[Model, Fit] = {}
    start = _gumbel(values)
    for model in progress.over(models):
        near = _likeliest(fit for fit in fits.values() if model.contains(fit.model)) or start
        nodes = shortlist(axis, values, model, near, tried)
        samples = np.broadcast_to(values, (len(nodes), len(values)))
        unit = unit_scale(fits) if model.scale else near.scale.values[0]
        if best := _likeliest(fit_batch(axis, samples, nodes, near, unit)):
            fits[model] = best
        elif model == STATIONARY:
            break
    return fits


def unit_scale(fits: Fits) -> float:
    """The smallest constant scale: the spread that no trend in location explains."""
    return float(min(fit.scale.values[0] for fit in fits.values() if not fit.model.scale))


def _likeliest(fits: Iterable[Fit | None]) -> Fit | None:
    return max((fit for fit in fits if fit), key=lambda fit: fit.log_likelihood, default=None)


def _gumbel(values: Array) -> Fit:
    node, scale = np.zeros(1), values.std(keepdims=True) * np.sqrt(6) / np.pi
    location = values.mean() - np.euler_gamma * scale
    return Fit(STATIONARY, Line(node, location), Line(node, scale), 0.0, -np.inf)
