"""From areal maxima to the tables of the reduction model and of the IDAF model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ...messages import Note, Notes, tr
from ...options import Options
from ...progress import SILENT, Progress
from .fitting import Reduction, fit_reduction
from .idaf import GEV, Idaf, fit_idaf, idaf_tests
from .maxima import ArealMaxima

MANY_REJECTED = 0.15


@dataclass(frozen=True, eq=False)
class ArealAnalysis:
    """``model_table`` is the row that ``ArealModel.from_table`` reads, with the GEV and scores."""

    reduction: Reduction
    idaf: Idaf
    model_table: pd.DataFrame
    depths: pd.DataFrame
    tests: pd.DataFrame
    notes: Notes


def analyse_areas(
    maxima: ArealMaxima, options: Options, progress: Progress = SILENT
) -> ArealAnalysis:
    reduction = fit_reduction(maxima, options)
    idaf = fit_idaf(maxima, reduction.model)
    tests = idaf_tests(maxima, idaf, options.seed, progress)
    shares = {
        name: (tests[name] * tests["n_series"]).sum() / max(tests["n_series"].sum(), 1)
        if tests["n_series"].any()
        else float("nan")
        for name in ("ks_rejected", "ad_rejected")
    }
    table = reduction.model.to_table().assign(
        **dict(zip(GEV.parameters, idaf.gev)), rmse=reduction.rmse, r2=reduction.r2, **shares
    )
    notes = (*reduction.notes, *_idaf_notes(shares["ad_rejected"], maxima, options))
    areas_km2 = [maxima.cell_km2, *reduction.factors["area_km2"].unique()]
    durations_h = list(reduction.factors["duration_h"].unique())
    depths = _depths(idaf, areas_km2, durations_h, options.return_periods)
    return ArealAnalysis(reduction, idaf, table, depths, tests, notes)


def _depths(
    idaf: Idaf, areas_km2: list[float], durations_h: list[float], periods: tuple[float, ...]
) -> pd.DataFrame:
    rows = [
        (area_km2, duration_h, period, rain_mm, rain_mm / duration_h)
        for area_km2 in areas_km2
        for duration_h in durations_h
        for period, rain_mm in zip(periods, idaf.depths(area_km2, duration_h, periods))
    ]
    columns = ["area_km2", "duration_h", "return_period", "rain_mm", "intensity_mm_h"]
    return pd.DataFrame(rows, columns=columns)


def _idaf_notes(rejected: float, maxima: ArealMaxima, options: Options) -> Iterator[Note]:
    if rejected > MANY_REJECTED:
        text = tr(
            "The Anderson-Darling test rejects the IDAF model for {share:.0%} of the series, "
            "where chance alone gives 5%. One law does not suit the whole region: apply the "
            "factors to local depths rather than use the IDAF depths.",
            share=rejected,
        )
        yield Note(text, warning=True)
    elif rejected >= 0:
        text = tr(
            "The Anderson-Darling test rejects the IDAF model for {share:.0%} of the series, "
            "where chance alone gives 5%.",
            share=rejected,
        )
        yield Note(text)
    years, longest = maxima.points["year"].nunique(), max(options.return_periods)
    if 2 * years < longest:
        text = tr(
            "The {period:g}-year IDAF depths are extrapolated from {count} years.",
            period=longest,
            count=years,
        )
        yield Note(text, warning=True)
