"""The gauges as one region: a depth is a gauge's mean times the regional growth factor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import InputError, Note, Notes, tr
from ...options import Options
from ...progress import SILENT, Progress
from ..choice import choose_family
from ..quantiles import depth_columns
from ..samples import Samples
from . import verdicts
from .dependence import dependence_of
from .growth import GrowthCurve, error_ratios, limits
from .measures import compare, critical_discordancy, discordancy

MEASURE_SIMULATIONS = 2000


@dataclass(frozen=True, eq=False)
class Region:
    """The limits in ``growth`` bound the growth factor of any one gauge of the region."""

    sites: pd.DataFrame
    measures: pd.DataFrame
    growth: pd.DataFrame
    quantiles: pd.DataFrame
    distribution: str
    notes: Notes


def regional_analysis(samples: Samples, options: Options, progress: Progress = SILENT) -> Region:
    """Pool every gauge by L-moments. Discordant gauges are named, not dropped."""
    statistics, periods = samples.statistics, options.return_periods
    law, reason = choose_family(statistics, options)
    curve = GrowthCurve.of(statistics, law)
    _check_fit(curve)
    comparison = compare(statistics, MEASURE_SIMULATIONS, options.seed, progress.part(0, 0.4))
    dependence = dependence_of(samples)
    shares = comparison.real_shares(dependence.correlation) if comparison else np.zeros(3)
    growth_ratios, depth_ratios = error_ratios(
        curve, shares, dependence, periods, options.seed, progress.part(0.4, 1)
    )
    factors = law.depths(periods, curve.parameters)
    lower, upper = limits(factors, np.concatenate(growth_ratios), options.confidence)
    depths_mm = np.outer(statistics["l1"].to_numpy(dtype=float), factors)
    sites, critical = _sites(statistics)
    measures = verdicts.measure_table(comparison, dependence)
    notes = (
        *([Note(reason)] if reason else []),
        *verdicts.site_notes(sites, critical),
        *verdicts.measure_notes(measures, law),
        *verdicts.record_notes(statistics, max(periods)),
        *verdicts.dependence_notes(dependence),
        *_unfitted_notes(growth_ratios),
    )
    return Region(
        sites.assign(**depth_columns(depths_mm, periods)),
        measures,
        pd.DataFrame({"return_period": periods, "growth": factors, "lower": lower, "upper": upper}),
        _quantiles(statistics["station"], depths_mm, depth_ratios, options),
        law.name,
        notes,
    )


def _check_fit(curve: GrowthCurve) -> None:
    if not np.isfinite(curve.parameters).all():
        raise InputError(
            tr(
                "{family} cannot be fitted to the region. {reason} Choose another distribution.",
                family=curve.law.label,
                reason=curve.law.remark(curve.lmoments, curve.parameters),
            )
        )


def _sites(statistics: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The gauges with their discordancy, and its critical value."""
    values = discordancy(statistics)
    critical = critical_discordancy(int(np.isfinite(values).sum()))
    sites = statistics[["station", "lon", "lat", "n_years"]]
    return sites.assign(discordancy=values, discordant=values > critical), critical


def _quantiles(names: pd.Series, depths_mm: Array, ratios: Array, options: Options) -> pd.DataFrame:
    lower_mm, upper_mm = limits(depths_mm, ratios, options.confidence)
    return pd.DataFrame(
        {
            "station": np.repeat(names.to_numpy(), len(options.return_periods)),
            "return_period": np.tile(options.return_periods, len(names)),
            "rain_mm": depths_mm.ravel(),
            "lower_mm": lower_mm.ravel(),
            "upper_mm": upper_mm.ravel(),
        }
    )


def _unfitted_notes(ratios: Array) -> Iterator[Note]:
    share = np.isnan(ratios[..., -1]).mean()
    if share > 0.05:
        text = tr(
            "The distribution has no fit in {share:.0%} of the simulated regions, so its limits "
            "may be too narrow. Choose one with fewer parameters.",
            share=share,
        )
        yield Note(text, warning=True)
