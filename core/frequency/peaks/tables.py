"""The results of an analysis of peaks as tables, with what to be wary of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import Note, Notes, listing, tr
from ...progress import SILENT, Progress
from ..families import family
from ..lmoments import sample_lmoments
from ..probability import period_label
from .analysis import GaugePeaks, PeakAnalysis
from .estimators import LIKELIHOOD_XI
from .fit import LEVEL, PeakFit
from .settings import ESTIMATORS, LAWS, unit_of
from .tail import annual_periods

FAR_FROM_GEV = 0.25


def gauge_table(analysis: PeakAnalysis, progress: Progress = SILENT) -> tuple[pd.DataFrame, Notes]:
    """A row per gauge with ``T100``, ``T100_lower``, ``T100_upper``...; empty if it has no fit."""
    rows, warned = [], dict[str, list[str]]()
    for gauge in progress.over(analysis.fitted):
        tail, p_value = gauge.fit.tail_test()
        row = _row(analysis, gauge.name, gauge.fit)
        row.update(n_years=len(gauge.maxima), tail=tail, tail_p=p_value)
        cautions = list(_cautions(gauge, row, analysis.options.return_periods))
        for caution in cautions:
            warned.setdefault(caution, []).append(gauge.name)
        rows.append({**row, "note": " ".join(cautions)})
    common = {"duration_h": analysis.options.duration_h}
    rows += [{"station": name, **common, "note": why} for name, why in analysis.left_out.items()]
    notes = [Note(f"{listing(names)}: {text}", warning=True) for text, names in warned.items()]
    if analysis.settings.threshold is None:
        text = tr(
            "The automatic threshold favours a normal tail, so a heavy tail's rare levels come "
            "out low. Check the threshold chart, and try a threshold of your own."
        )
        notes.append(Note(text))
    if analysis.settings.limits != "bootstrap":
        text = tr("The delete-one range is far too narrow to be a confidence interval.")
        notes.append(Note(text, warning=True))
    return analysis.gauges.located(pd.DataFrame(rows)), tuple(notes)


def estimator_table(analysis: PeakAnalysis, progress: Progress = SILENT) -> pd.DataFrame:
    """Both laws by all four estimators, above each gauge's threshold."""
    cases = list(product(analysis.fitted, LAWS, ESTIMATORS))
    rows = []
    for gauge, law, estimator in progress.over(cases):
        fit = gauge.fit.by(law, estimator)
        rows.append({**_row(analysis, gauge.name, fit), "note": " ".join(_fit_cautions(fit))})
    return pd.DataFrame(rows)


def peak_table(analysis: PeakAnalysis) -> pd.DataFrame:
    """The fitted peaks, with their observed return periods in both series."""
    tables = []
    for gauge in analysis.fitted:
        size, periods = gauge.fit.size, observed_periods(gauge.fit)
        columns = {
            "station": gauge.name,
            "start": np.datetime_as_string(gauge.peaks.times[:size], unit="m"),
            "duration_h": analysis.options.duration_h,
            "rain_mm": gauge.peaks.values[:size],
            "unit": unit_of(analysis.gauges.variable),
            "peak_period": periods,
            "annual_period": annual_periods(periods),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def observed_periods(fit: PeakFit) -> Array:
    """The mean years between exceedances of each fitted peak, by Gringorten's positions."""
    return fit.years / fit.size * (fit.size + 0.12) / (np.arange(fit.size) + 0.56)


def gev_levels(gauge: GaugePeaks, periods: Sequence[float] | Array) -> Array:
    """From the annual maxima, by L-moments."""
    gev = family("gev")
    return gev.depths(periods, gev.from_lmoments(sample_lmoments(gauge.maxima)))


def _row(analysis: PeakAnalysis, name: str, fit: PeakFit) -> dict[str, Any]:
    row: dict[str, Any] = {
        "station": name,
        "duration_h": analysis.options.duration_h,
        "unit": unit_of(analysis.gauges.variable),
        "law": fit.settings.law,
        "estimator": fit.settings.estimator,
        "limits": fit.settings.limits,
        "observed_years": fit.years,
        "n_peaks": fit.size,
        "peaks_per_year": fit.size / fit.years,
        **dict(zip(("threshold", "scale", "xi"), fit.tail.parameters[:, 0])),
    }
    if not fit.fitted:
        return row
    periods = analysis.options.return_periods
    for suffix, values in zip(
        ("", "_lower", "_upper"), (fit.levels(periods), *fit.limits(periods))
    ):
        row.update({period_label(period) + suffix: one for period, one in zip(periods, values)})
    return {**row, "width_10_pct": fit.width_pct(), **fit.scores()}


def _fit_cautions(fit: PeakFit) -> Iterator[str]:
    threshold, scale, xi = fit.tail.parameters[:, 0]
    if not fit.fitted:
        yield tr("The fit does not converge.")
    if fit.settings.estimator == "likelihood" and xi in LIKELIHOOD_XI:
        yield tr("The shape xi was held at its bound.")
    if xi < 0 and threshold - scale / xi < fit.values[0]:
        yield tr("The fitted upper bound is below the largest peak.")
    if xi > 0.5:
        yield tr("The tail is implausibly heavy (xi above 0.5): check the largest peaks.")


def _cautions(gauge: GaugePeaks, row: dict[str, Any], periods: Sequence[float]) -> Iterator[str]:
    yield from _fit_cautions(gauge.fit)
    levels = gauge.fit.levels(periods)
    if np.isnan(levels).any():
        yield tr("The shortest return periods fall below the threshold and are left empty.")
    if row["ks_p"] <= LEVEL:
        yield tr("The Kolmogorov-Smirnov test rejects the law: try another threshold.")
    if row["law"] == "exponential" and row["tail"] != "normal":
        yield tr("The tail is not exponential: prefer the generalised Pareto law.")
    if (np.abs(levels - gev_levels(gauge, periods)) > FAR_FROM_GEV * levels).any():
        yield tr("The GEV of the annual maxima differs by over {share:.0%}.", share=FAR_FROM_GEV)
