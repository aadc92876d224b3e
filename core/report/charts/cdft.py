"""A model's rain before and after CDF-t, and the change of its T-year depths."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...messages import tr
from ...scenarios.cdft.analysis import Scenario, monthly_means
from ...scenarios.cdft.series import wet_depths
from .style import GREY, INK, Entry, colour, finish, panels

_PROBABILITIES = 1 - np.geomspace(0.95, 0.002, 40)


def bias_correction(figure: Figure, scenario: Scenario, station: str, dry_mm: float) -> None:
    """Wet-day quantiles, the seasonal cycle and, given a future, the 1-day change factors."""
    records = scenario.series[station]
    titles = [
        (tr("Reference wet-day quantile (mm)"), tr("Wet-day quantile (mm)")),
        (tr("Month"), tr("Mean rain (mm/day)")),
        (tr("Return period (years)"), tr("Change factor of the 1-day depth")),
    ]
    ranked, season, *others = panels(figure, *titles[: 2 + ("future" in records)])
    observed = np.quantile(wet_depths(records["reference"], dry_mm), _PROBABILITIES)
    entries: list[Entry] = []
    for role, label, shade, dashes in (
        ("reference", tr("Reference"), INK, "-"),
        ("raw_present", tr("Raw model, present"), GREY, ":"),
        ("present", tr("Corrected present"), colour(0), "--"),
        ("future", tr("Corrected future"), colour(1), "-"),
    ):
        if role in records and len(depths := wet_depths(records[role], dry_mm)):
            ranked.plot(observed, np.quantile(depths, _PROBABILITIES), color=shade, ls=dashes)
            (line,) = season.plot(range(1, 13), monthly_means(records[role]), c=shade, ls=dashes)
            entries.append((line, label))
    season.set_xticks(range(1, 13))
    season.set_ylim(bottom=0)
    for axes in others:
        factors = scenario.factors
        entries += _factors(
            axes, factors[(factors.station == station) & (factors.duration_h == 24)]
        )
    finish(figure, entries)


def _factors(axes: Axes, rows: pd.DataFrame) -> list[Entry]:
    at, factor = np.arange(len(rows)), rows["factor"].to_numpy()
    bars = axes.vlines(at, rows["factor_lower"], rows["factor_upper"], color=colour(1))
    (points,) = axes.plot(at, factor, "o", color=colour(1))
    (raw,) = axes.plot(at, rows["raw_factor"].to_numpy(), "x", color=INK)
    axes.axhline(1, color=GREY, lw=1)
    axes.set_xticks(at, [f"{period:g}" for period in rows["return_period"]])
    return [((bars, points), tr("Factor and limits")), (raw, tr("Raw model's factor"))]
