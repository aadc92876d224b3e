"""The GEV models of one gauge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...messages import InputError, listing, tr
from ...options import Options
from ...progress import SILENT, Progress
from ..probability import period_label
from . import selection
from .covariate import Covariate
from .fitting import LEAST_SCALE, XI_BOUNDS
from .levels import level_table, moving_window, resampled_fits
from .models import FEWEST_YEARS, STATIONARY, Fit, Model, most_breakpoints
from .search import Fits, fit_models, possible_models, unit_scale
from .settings import TrendSettings

_LOWERED = 0.9


@dataclass(frozen=True, eq=False)
class GaugeTrend:
    """``summary`` is the gauge's row of results; ``cautions`` are sentences that name no gauge."""

    series: pd.Series
    chosen: Fit
    summary: dict[str, Any]
    models: pd.DataFrame
    levels: pd.DataFrame
    window: pd.DataFrame
    cautions: tuple[str, ...]


def gauge_trend(
    series: pd.Series,
    options: Options,
    settings: TrendSettings,
    covariate: Covariate | None = None,
    progress: Progress = SILENT,
) -> GaugeTrend:
    """``series`` is indexed by ascending year. Raises ``InputError`` if nothing can be fitted."""
    kept, axis = _on_axis(series, covariate)
    places, size = axis[kept.index].to_numpy(dtype=float), len(kept)
    breakpoints = most_breakpoints(size) if settings.breakpoints and not covariate else 0
    models = possible_models(size, breakpoints)
    fits = fit_models(places, kept.to_numpy(dtype=float), models, progress)
    if not fits:
        raise InputError(tr("The stationary GEV fit does not converge, so there are no levels."))
    needed = selection.gain_needed(size, breakpoints, settings.level)
    nominal = selection.nominal_choice(fits, settings.level)
    calibrated = selection.calibrated_choice(fits, needed, settings.level)
    chosen = calibrated if settings.calibrated else nominal
    refits = resampled_fits(places, chosen, fits, settings.resamples, options.seed)
    levels = level_table(axis, chosen, fits, refits, options.return_periods, options.confidence)
    wanted = kept.index[-1] if settings.year is None else settings.year
    year = int(axis.index[np.abs(axis.index - wanted).argmin()])
    summary = {
        "model": chosen.model.name if len(fits) > 1 else "untested",
        "nominal_model": nominal.model.name,
        "aic_gain": selection.aic_gain(fits),
        "gain_needed": needed if len(fits) > 1 else np.nan,
        **_parameters(chosen, axis[year]),
        "level_year": year,
        **_levels_in(levels[levels["year"] == year]),
    }
    cautions = _fit_cautions(chosen, fits, models)
    if (levels["ratio"][levels["year"] == year] < _LOWERED).any():
        text = tr("A level is over 10% below the stationary one. Do not design on that alone.")
        cautions.append(text)
    if settings.resamples and not refits:
        cautions.append(tr("Too many bootstrap fits fail, so there are no limits."))
    if year != wanted:
        text = tr("Levels are not extrapolated to {year}: the nearest year is given.", year=wanted)
        cautions.append(text)
    if size < len(series):
        cautions.append(tr("Years without a covariate are left out of the GEV models."))
    window = moving_window(kept, fits[STATIONARY], settings.window_years)
    table = _model_table(fits, chosen)
    return GaugeTrend(kept, chosen, summary, table, levels, window, tuple(cautions))


def _on_axis(series: pd.Series, covariate: Covariate | None) -> tuple[pd.Series, pd.Series]:
    """The maxima to fit, and the axis in every year that may be given a level."""
    if covariate is None:
        years = np.arange(series.index[0], series.index[-1] + 1)
        return series, pd.Series(years, years)
    kept, values = series[series.index.isin(covariate.values.index)], covariate.values
    shared = values[kept.index]
    if len(kept) < FEWEST_YEARS or shared.nunique() < 2 or kept.nunique() < 2:
        text = tr(
            "The covariate and the maxima must share at least {count} years, and vary over them.",
            count=FEWEST_YEARS,
        )
        raise InputError(text)
    return kept, values[values.between(shared.min(), shared.max())]


def _breakpoints(fit: Fit) -> dict[str, str]:
    lines = {"location_breaks": fit.location, "scale_breaks": fit.scale}
    return {name: listing(line.breakpoints) for name, line in lines.items()}


def _parameters(fit: Fit, place: Any) -> dict[str, Any]:
    location, scale = float(fit.location.at(place)), float(fit.scale.at(place))
    return {**_breakpoints(fit), "location": location, "scale": scale, "xi": fit.xi}


def _levels_in(rows: pd.DataFrame) -> dict[str, float]:
    endings = {"level": "", **{key: f"_{key}" for key in ("lower", "upper", "stationary", "ratio")}}
    return {
        period_label(row["return_period"]) + ending: row[column]
        for column, ending in endings.items()
        for row in rows.to_dict("records")
    }


def _model_table(fits: Fits, chosen: Fit) -> pd.DataFrame:
    rows = [
        {
            "model": fit.model.name,
            "label": fit.model.label,
            "chosen": fit is chosen,
            "freedom": fit.model.freedom,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "p_stationary": selection.ratio_test(fit, fits[STATIONARY]),
            "p_chosen": selection.ratio_test(fit, chosen),
            **_breakpoints(fit),
            "xi": fit.xi,
        }
        for fit in sorted(fits.values(), key=lambda fit: fit.aic)
    ]
    return pd.DataFrame(rows)


def _fit_cautions(chosen: Fit, fits: Fits, models: Sequence[Model]) -> list[str]:
    cautions = []
    if len(models) == 1:
        cautions.append(tr("With under {count} years, no GEV trend is tested.", count=FEWEST_YEARS))
    if len(fits) < len(models):
        cautions.append(tr("Some models do not converge, and are left out of the choice."))
    if np.isclose(chosen.xi, XI_BOUNDS).any():
        cautions.append(tr("The shape xi is at its bound, so rare levels are doubtful."))
    if chosen.model.scale and np.isclose(chosen.scale.values, LEAST_SCALE * unit_scale(fits)).any():
        cautions.append(
            tr("The scale falls to its floor, so levels may be too low in those years.")
        )
    return cautions
