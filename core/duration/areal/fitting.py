"""De Michele's model, fitted to empirical reduction factors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ...arrays import Array
from ...messages import InputError, Note, Notes, listing, tr
from ...options import Options
from ..scaling_fit import Sample, moment_scaling
from .maxima import ArealMaxima, empirical_factors
from .model import ArealModel

FEWEST_YEARS = 5
POOR_ERROR = 0.05
# The logarithm of omega, then a and b.
_BOUNDS = ([-30.0, 0.01, 0.01], [10.0, 3.0, 3.0])


@dataclass(frozen=True, eq=False)
class Reduction:
    """``factors`` has the empirical ``factor`` and the ``model_factor`` by area and duration."""

    model: ArealModel
    factors: pd.DataFrame
    notes: Notes

    @property
    def errors(self) -> Array:
        return np.asarray(self.factors["model_factor"] - self.factors["factor"])

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def r2(self) -> float:
        variance = float(self.factors["factor"].var(ddof=0))
        return 1 - self.rmse**2 / variance if variance > 0 else np.nan


def fit_reduction(maxima: ArealMaxima, options: Options) -> Reduction:
    """Areas with fewer than five years are not fitted."""
    if maxima.table["duration_h"].nunique() < 2:
        raise InputError(tr("The reduction model needs two durations or more, such as 1d,2d,3d."))
    factors = empirical_factors(maxima, options.confidence, options.seed)
    enough = factors.query(f"n_years >= {FEWEST_YEARS}").dropna() if len(factors) else factors
    if enough.empty or enough["area_km2"].nunique() < 2:
        raise InputError(
            tr(
                "The reduction model needs {count} years of maxima over two sizes of area. Add "
                "years or gauges, or allow more missing days.",
                count=FEWEST_YEARS,
            )
        )
    model = fit_model(enough, scaling_exponent(maxima.points), maxima.cell_km2)
    fitted = enough.assign(model_factor=model.factor(enough["area_km2"], enough["duration_h"]))
    reduction = Reduction(model, fitted.reset_index(drop=True), maxima.notes)
    left_out = sorted(set(factors["area_km2"]) - set(enough["area_km2"]))
    notes = _fit_notes(reduction, left_out, options.min_years)
    return replace(reduction, notes=(*maxima.notes, *notes))


def scaling_exponent(points: pd.DataFrame) -> float:
    """Eta, by simple scaling of the pooled point maxima."""
    wide = points.set_index(["year", "place", "duration_h"])["rain_mm"].unstack()
    years = wide.index.get_level_values("year").to_numpy()
    eta = moment_scaling(Sample(years, wide.columns.to_numpy(), wide.to_numpy())).exponent
    if not eta < -0.01:
        raise InputError(tr("Intensity does not fall with duration. Check that this is rainfall."))
    return eta


def fit_model(factors: pd.DataFrame, eta: float, cell_km2: float = 0.0) -> ArealModel:
    """Omega, a and b by least squares on ``factor``, from several starts."""
    area_km2, duration_h, factor = factors[["area_km2", "duration_h", "factor"]].to_numpy().T
    ranges = (cell_km2 or area_km2.min(), area_km2.max(), duration_h.min(), duration_h.max())
    least_km2, most_km2, shortest_h, longest_h = map(float, ranges)
    source = "grid" if cell_km2 else "gauges"

    def model(x: Array) -> ArealModel:
        omega, a, b = float(np.exp(x[0])), float(x[1]), float(x[2])
        return ArealModel(
            omega, a, b, eta, least_km2, most_km2, shortest_h, longest_h, cell_km2, source
        )

    def errors(x: Array) -> Array:
        return np.asarray(model(x).factor(area_km2, duration_h) - factor)

    starts = ([-3.0, 0.3, 0.3], [-6.0, 0.6, 0.3], [-4.0, 0.7, 1.0])
    fits = [least_squares(errors, start, bounds=_BOUNDS) for start in starts]
    return model(min(fits, key=lambda fit: fit.cost).x)


def _fit_notes(reduction: Reduction, left_out: list[float], min_years: int) -> Iterator[Note]:
    model, worst = reduction.model, np.abs(reduction.errors).max()
    text = tr(
        "Reduction model: omega = {omega:.3g}, a = {a:.3f}, b = {b:.3f}, eta = {eta:.3f}. It "
        "misses the empirical factors by {rmse:.3f} (RMSE), and by {worst:.3f} at most.",
        omega=model.omega,
        a=model.a,
        b=model.b,
        eta=model.eta,
        rmse=reduction.rmse,
        worst=worst,
    )
    yield Note(text, warning=bool(worst > POOR_ERROR))
    if left_out:
        areas = listing(f"{area_km2:.0f}" for area_km2 in left_out)
        yield Note(tr("Areas left out, with too few years of rain (km²): {areas}.", areas=areas))
    if (years := reduction.factors["n_years"].median()) < min_years:
        text = tr("The reduction factors rest on only {count:g} years.", count=years)
        yield Note(text, warning=True)
    if min(model.a, model.b) < 0.011 or max(model.a, model.b) > 2.99:
        text = tr("An exponent of the reduction model is at its bound. Do not extrapolate it.")
        yield Note(text, warning=True)
