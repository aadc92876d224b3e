"""Every family fitted to every gauge, tested and ranked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..messages import Note, Notes, tr
from ..options import Options
from ..progress import SILENT, Progress
from .cautions import fit_cautions
from .choice import choose_family
from .families import FAMILY_NAMES, family
from .gauge_fit import GaugeFit, fit_gauge
from .goodness import TEST_COLUMNS, fit_tests
from .probability import period_label, residual_risk
from .samples import Samples
from .scores import SCORE_COLUMNS, fit_scores, lmoment_distance

PARAMETER_COLUMNS = ["location", "scale", "xi", "shape", "alpha", "beta", "gamma", "delta"]
FIT_COLUMNS = [
    *("station", "distribution", "estimator", "rank"),
    *(*PARAMETER_COLUMNS, *SCORE_COLUMNS, *TEST_COLUMNS, "lmoment_distance", "note"),
]
QUANTILE_COLUMNS = [
    *("station", "distribution", "return_period", "rain_mm", "lower_mm", "upper_mm"),
    "residual_risk",
]


@dataclass(frozen=True, eq=False)
class Fits:
    """``table`` and ``quantiles`` cover every family; ``gauges`` has the chosen one's depths."""

    table: pd.DataFrame
    quantiles: pd.DataFrame
    gauges: pd.DataFrame
    distribution: str
    reason: str
    notes: Notes


def fit_gauges(
    samples: Samples,
    options: Options,
    progress: Progress = SILENT,
    *,
    tests: bool = True,
    families: Sequence[str] = FAMILY_NAMES,
) -> Fits:
    """A family with no fit at a gauge has its reason in ``note``. The chosen one has limits."""
    chosen, reason = choose_family(samples.statistics, options)
    laws = [family(name) for name in dict.fromkeys([*families, chosen.name])]
    rows, depths = [], []
    # Gauges of one record length share their simulations.
    for _, gauge in progress.over(list(samples.statistics.sort_values("n_years").iterrows())):
        name, series = gauge["station"], samples.series.get(gauge["station"])
        for law in laws:
            fit = fit_gauge(gauge, series, law, options)
            rows.append({"station": name, **_fit_row(fit, series, tests)})
            depths += [(name, law.name, *row) for row in _depth_rows(fit, law is chosen)]
    order = pd.Index(samples.statistics["station"])
    table = _by_station(_ranked(pd.DataFrame(rows).reindex(columns=FIT_COLUMNS)), order)
    quantiles = _by_station(pd.DataFrame(depths, columns=QUANTILE_COLUMNS), order)
    own = quantiles[quantiles["distribution"] == chosen.name]
    gauges = samples.statistics.assign(distribution=chosen.name, **_depth_columns(own))
    notes = (Note(reason), *fit_cautions(gauges, table, chosen, options))
    return Fits(table, quantiles, gauges, chosen.name, reason, notes)


def _fit_row(fit: GaugeFit, series: pd.Series | None, tests: bool) -> dict[str, object]:
    law, options, note = fit.family, fit.options, fit.note
    row: dict[str, float] = dict(zip(law.parameters, map(float, fit.parameters)))
    if fit.fitted:
        row["lmoment_distance"] = lmoment_distance(fit.lmoments, law, fit.parameters)
    if fit.fitted and series is not None:
        ascending = np.sort(series.to_numpy(dtype=float))
        row |= fit_scores(ascending, law, fit.parameters, options.plotting_position)
        if np.isnan(row["aic"]):
            note = f"{note} {tr('No AIC: an observed maximum is impossible under this fit.')}"
        if tests:
            row |= fit_tests(ascending, law, fit.parameters, fit.estimator, options.seed)
    return {"distribution": law.name, "estimator": fit.estimator, **row, "note": note.strip()}


def _depth_rows(fit: GaugeFit, with_limits: bool) -> Iterator[tuple[float, ...]]:
    periods = fit.options.return_periods
    limits = fit.limits(periods) if with_limits else np.full((2, len(periods)), np.nan)
    risk = residual_risk(periods, fit.options.design_life_years)
    return zip(periods, fit.depths(periods), *limits, risk)


def _depth_columns(quantiles: pd.DataFrame) -> dict[str, np.ndarray]:
    """``T100`` and its like, then ``T100_lower`` and ``T100_upper``."""
    return {
        period_label(period) + suffix: rows[column].to_numpy()
        for column, suffix in (("rain_mm", ""), ("lower_mm", "_lower"), ("upper_mm", "_upper"))
        for period, rows in quantiles.groupby("return_period")
    }


def _ranked(table: pd.DataFrame) -> pd.DataFrame:
    """By AICc; then fits that have none, by RMSE; from statistics alone, by the diagram."""
    fitted = table[PARAMETER_COLUMNS].notna().any(axis=1)
    ordered = table.assign(failed=~fitted).sort_values(
        ["failed", "aicc", "rmse_mm", "lmoment_distance"]
    )
    return table.assign(rank=ordered.groupby("station").cumcount() + 1)


def _by_station(table: pd.DataFrame, order: pd.Index) -> pd.DataFrame:
    rows = np.argsort(order.get_indexer(table["station"]), kind="stable")
    return table.iloc[rows].reset_index(drop=True)
