"""Parameters from samples, by L-moments, maximum likelihood or ordinary moments."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..defaults import ESTIMATORS
from ..messages import InputError, tr
from .distribution import Distribution, Logarithmic
from .likelihood import LIKELIHOOD_FITS, SHAPE_BOUNDS
from .moments import MOMENT_FITS, sample_moments

_FITS = {"likelihood": LIKELIHOOD_FITS, "moments": MOMENT_FITS}
_BLOCK_VALUES = 20_000  # fitted together, which bounds the memory of a search


def estimator_label(name: str) -> str:
    """The name shown to users."""
    _check(name)
    return {
        "lmoments": tr("L-moments"),
        "likelihood": tr("Maximum likelihood"),
        "moments": tr("Ordinary moments"),
    }[name]


def supports(family: Distribution, estimator: str) -> bool:
    """Whether the family can be fitted this way."""
    _check(estimator)
    return estimator == "lmoments" or _fitted_name(family) in _FITS[estimator]


def estimate(family: Distribution, samples: ArrayLike, estimator: str) -> Array:
    """Fit each sample along the last axis. The parameters are along a new first axis.

    They are NaN where there is no fit, no convergence, or no such estimator for the family.
    """
    values = np.asarray(samples, dtype=float)
    count, size = len(family.parameters), values.shape[-1]
    if not supports(family, estimator) or size < count:
        return np.full((count, *values.shape[:-1]), np.nan)
    if estimator == "lmoments":
        return family.from_lmoments(family.lmoments_of(values))
    rows = _fitted_values(family, values).reshape(-1, size)
    fit, parameters = _FITS[estimator][_fitted_name(family)], np.full((count, len(rows)), np.nan)
    with np.errstate(all="ignore"):
        usable = np.flatnonzero(np.isfinite(rows).all(axis=-1) & (np.ptp(rows, axis=-1) > 0))
        block_size = 1 + _BLOCK_VALUES // size
        for start in range(0, len(usable), block_size):
            block = usable[start : start + block_size]
            parameters[:, block] = fit(rows[block])
    parameters[:, ~np.isfinite(parameters).all(axis=0)] = np.nan
    return parameters.reshape(count, *values.shape[:-1])


def estimate_remark(
    family: Distribution, sample: ArrayLike, estimator: str, parameters: Array
) -> str:
    """Why one sample has no fit, or what to know about its fit; usually nothing."""
    values = np.asarray(sample, dtype=float)
    if not supports(family, estimator):
        return tr(
            "No fit: this family does not offer the estimator '{estimator}'. Use L-moments.",
            estimator=estimator_label(estimator),
        )
    if len(values) < len(family.parameters):
        return tr("No fit: it needs at least {count} maxima.", count=len(family.parameters))
    lmoments = family.lmoments_of(values)
    if estimator == "lmoments" or not lmoments.l2 > 0:
        return family.remark(lmoments, parameters)
    if np.isfinite(parameters).all():
        return _bound_remark(family, parameters) if estimator == "likelihood" else ""
    if estimator == "moments":
        with np.errstate(all="ignore"):
            skewness = float(sample_moments(_fitted_values(family, values))[2])
        return tr(
            "No fit: this family cannot have the sample's moments (skewness {skewness:.2f}).",
            skewness=skewness,
        )
    if "location" not in family.parameters and values.min() <= 0:
        return tr("No fit: its likelihood needs every maximum to be above zero.")
    return tr("No fit: the search for the maximum likelihood did not converge. Use L-moments.")


def _bound_remark(family: Distribution, parameters: Array) -> str:
    for name, bounds in SHAPE_BOUNDS.get(_fitted_name(family), {}).items():
        value = float(parameters[family.parameters.index(name)])
        if np.isclose(value, bounds).any():
            return tr(
                "The likelihood is highest at the bound set on {name} ({value:g}): "
                "compare with the L-moment fit.",
                name=name,
                value=value,
            )
    return ""


def _fitted_name(family: Distribution) -> str:
    return family.base.name if isinstance(family, Logarithmic) else family.name


def _fitted_values(family: Distribution, values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan)) if family.logarithmic else values


def _check(estimator: str) -> None:
    if estimator not in ESTIMATORS:
        raise InputError(
            tr(
                "'{name}' is not an estimator. Choose one of: {names}.",
                name=estimator,
                names=", ".join(ESTIMATORS),
            )
        )
