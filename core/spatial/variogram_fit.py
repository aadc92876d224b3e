"""A model fitted to an empirical variogram, by least squares with gstat's weights."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from .kriging_settings import KrigingSettings
from .semivariance import EmpiricalVariogram
from .variogram import Variogram

# Without a nugget, a model smoother than this overshoots wildly between close gauges.
SMOOTH_EXPONENT = 1.5
SMOOTH_NUGGET_SHARE = 0.02
EXPONENTS = {"stable": (0.5, 0.75, 1.0, 1.25, 1.5), "power": (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)}


def fit_by_exponent(empirical: EmpiricalVariogram, settings: KrigingSettings) -> list[Variogram]:
    """The best fit at each exponent that the settings allow.

    Ranges are searched on a grid, and the nugget and sill solved exactly for each, so the fit
    needs no starting point and cannot diverge.
    """
    start, lag_m = settings.variogram(), empirical.mean_distance_m
    exponents: tuple[float, ...] = (start.exponent,)
    if settings.has_exponent and settings.exponent is None:
        exponents = EXPONENTS[settings.model]
    ranges_m = [start.range_m]
    if settings.has_range and settings.range_m is None:
        ranges_m = np.geomspace(lag_m[0], 4 * lag_m[-1], 80).tolist()
    best = []
    for exponent in exponents:
        unit = replace(start, nugget=0.0, partial_sill=1.0, exponent=exponent, range_m=lag_m[0])
        fits = (_fit_sills(empirical, replace(unit, range_m=r), settings) for r in ranges_m)
        best.append(min(fits, key=lambda fit: fit[0])[1])
    return best


def _fit_sills(
    empirical: EmpiricalVariogram, unit: Variogram, settings: KrigingSettings
) -> tuple[float, Variogram]:
    """The misfit and the best variogram of this shape, with weights of pairs / distance²."""
    lag_m = empirical.mean_distance_m
    weights, shape = np.sqrt(empirical.pairs) * lag_m[0] / lag_m, unit(lag_m)
    smooth = unit.exponent > SMOOTH_EXPONENT and settings.nugget is None
    floor = SMOOTH_NUGGET_SHARE if smooth else 0.0
    design = np.column_stack([weights, weights * (shape / shape[-1] + floor)])
    free = np.array([settings.nugget is None, settings.partial_sill is None])
    sills = np.array([settings.nugget or 0.0, (settings.partial_sill or 0.0) * shape[-1]])
    target = weights * empirical.semivariance
    if free.any():
        sills[free] = nnls(design[:, free], target - design @ sills)[0]
    nugget, rise = sills.tolist()
    fit = replace(unit, nugget=nugget + floor * rise, partial_sill=float(rise / shape[-1]))
    return float(np.linalg.norm(design @ sills - target)), fit
