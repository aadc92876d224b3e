"""Every family fitted to every gauge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import defaults
from ..messages import InputError, Note, Notes, listing, tr
from ..options import Options
from ..progress import SILENT, Progress
from .distribution import Distribution
from .families import FAMILY_NAMES, family
from .probability import residual_risk
from .quantiles import depth_columns, fitted_depths
from .samples import Samples
from .scores import SCORE_COLUMNS, fit_scores
from .statistics import lmoments_of

PARAMETER_COLUMNS = ["location", "scale", "xi", "shape"]


@dataclass(frozen=True, eq=False)
class Fits:
    """``table`` and ``quantiles`` cover every family; ``gauges`` has the chosen one's depths."""

    table: pd.DataFrame
    quantiles: pd.DataFrame
    gauges: pd.DataFrame
    distribution: str
    notes: Notes


def chosen_family(options: Options) -> Distribution:
    automatic = options.distribution == defaults.AUTO
    return family(defaults.DISTRIBUTION if automatic else options.distribution)


def fit_gauges(samples: Samples, options: Options, progress: Progress = SILENT) -> Fits:
    """Fit by L-moments. A family with no fit at a gauge has its reason in ``note``."""
    chosen, statistics = chosen_family(options), samples.statistics
    rows, quantiles = [], []
    for name in progress.over(FAMILY_NAMES):
        rows += list(_fit_rows(samples, family(name), options))
        quantiles.append(_quantile_rows(statistics, family(name), options))
    table = pd.DataFrame(rows)
    first = ["station", "distribution", *PARAMETER_COLUMNS]
    last = [*SCORE_COLUMNS, "note"]
    table = table.reindex(columns=[*first, *(c for c in table if c not in first + last), *last])
    depths_mm = fitted_depths(statistics, chosen, options.return_periods)
    columns = depth_columns(depths_mm, options.return_periods)
    gauges = statistics.assign(distribution=chosen.name, **columns)
    notes = (*_chosen_notes(table, depths_mm, chosen), *record_length_notes(statistics, options))
    order = pd.Index(statistics["station"])
    return Fits(
        _by_station(table, order),
        _by_station(pd.concat(quantiles), order),
        gauges,
        chosen.name,
        notes,
    )


def record_length_notes(statistics: pd.DataFrame, options: Options) -> Iterator[Note]:
    """Benson's rule: a return period beyond twice the record is an extrapolation."""
    longest = max(options.return_periods)
    short = statistics[2 * statistics["n_years"] < longest]
    if len(short):
        text = tr(
            "The {period:g}-year depth is an extrapolation at {count} of {total} gauges, whose "
            "records are less than half that long: {stations}.",
            period=longest,
            count=len(short),
            total=len(statistics),
            stations=listing(short["station"]),
        )
        yield Note(text, warning=True)


def _fit_rows(samples: Samples, law: Distribution, options: Options) -> Iterator[dict[str, object]]:
    for _, gauge in samples.statistics.iterrows():
        lmoments = lmoments_of(gauge, law.logarithmic)
        parameters = law.from_lmoments(lmoments)
        note, scores = law.remark(lmoments, parameters), {}
        if gauge["station"] in samples.series and np.isfinite(parameters).all():
            ascending = np.sort(samples.series[gauge["station"]].to_numpy())
            scores = fit_scores(ascending, law, parameters, options.plotting_position)
            if np.isnan(scores["aic"]):
                note = f"{note} {tr('No AIC: an observed maximum is impossible under this fit.')}"
        yield {
            "station": gauge["station"],
            "distribution": law.name,
            **dict(zip(law.parameters, map(float, parameters))),
            **scores,
            "note": note.strip(),
        }


def _quantile_rows(statistics: pd.DataFrame, law: Distribution, options: Options) -> pd.DataFrame:
    periods = np.tile(options.return_periods, len(statistics))
    return pd.DataFrame(
        {
            "station": np.repeat(statistics["station"].to_numpy(), len(options.return_periods)),
            "distribution": law.name,
            "return_period": periods,
            "rain_mm": fitted_depths(statistics, law, options.return_periods).ravel(),
            "residual_risk": residual_risk(periods, options.design_life_years),
        }
    )


def _chosen_notes(table: pd.DataFrame, depths_mm: np.ndarray, law: Distribution) -> Iterator[Note]:
    failed = table[table["distribution"] == law.name][np.isnan(depths_mm).any(axis=1)]
    if len(failed):
        text = tr(
            "{family} cannot be fitted at {stations}. {reason} Choose another distribution.",
            family=law.label,
            stations=listing(failed["station"]),
            reason=failed["note"].iloc[0],
        )
        if len(failed) == len(depths_mm):
            raise InputError(text)
        yield Note(text, warning=True)


def _by_station(table: pd.DataFrame, order: pd.Index) -> pd.DataFrame:
    rows = np.argsort(order.get_indexer(table["station"]), kind="stable")
    return table.iloc[rows].reset_index(drop=True)
