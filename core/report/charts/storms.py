"""Simulated storms beside the observed."""

from __future__ import annotations

from typing import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ...messages import tr
from ...scenarios.storms.model import Numbers, Summary
from ...scenarios.storms.summary import PROBABILITIES, RETURN_PERIODS
from .style import INK, colour, dots, finish, new_figure, panels

Series = Callable[[Summary], tuple[Numbers, Numbers]]


def storm_figures(observed: Summary | None, simulated: Summary) -> dict[str, Figure]:
    """Three figures of two panels, by name."""
    looks = [(simulated, tr("Simulated"), {"color": colour(0), "marker": ".", "lw": 1.4})]
    if observed:
        looks.append((observed, tr("Observed"), dots(0, INK)))

    def draw(*charts: tuple[str, str, Series]) -> Figure:
        figure = new_figure(900, 380)
        for axes, (*_, series) in zip(panels(figure, *(c[:2] for c in charts)), charts):
            entries = [(axes.plot(*series(one), **look)[0], name) for one, name, look in looks]
            axes.set_ylim(min(0, axes.get_ylim()[0]), 1.05 * axes.get_ylim()[1])
        finish(figure, entries)
        return figure

    def places(one: Summary) -> Numbers:
        return tuple((month - simulated.months[0]) % 12 for month in one.months)

    season = draw(
        (tr("Month"), tr("Mean rainfall (mm)"), lambda one: (places(one), one.monthly_mm)),
        (tr("Month"), tr("Share of days under 1 mm"), lambda one: (places(one), one.dry_day_share)),
    )
    for axes in season.axes:
        axes.set_xticks(places(simulated), [f"{month:g}" for month in simulated.months])
    events = draw(
        (tr("Share of seasons with fewer events"), tr("Events a season"), _counts),
        (tr("Distance (km)"), tr("Correlation of event depths"), _correlations),
    )
    depths = draw(
        (tr("Percentile of wet depths"), tr("Event depth (mm)"), _quantiles),
        (tr("Return period (years)"), tr("Annual maximum of daily rain (mm)"), _maxima),
    )
    _log_ticks(depths.axes[0], {2: "50", 10: "90", 100: "99", 1000: "99.9"})
    _log_ticks(depths.axes[1], {period: str(period) for period in (1, 2, 5, 10, 20, 50)})
    return {"season": season, "events": events, "depths": depths}


def _counts(one: Summary) -> tuple[Numbers, Numbers]:
    count = len(one.events_a_season)
    return tuple((np.arange(count) + 0.5) / count), tuple(sorted(one.events_a_season))


def _correlations(one: Summary) -> tuple[Numbers, Numbers]:
    return one.distance_km, one.correlation


def _quantiles(one: Summary) -> tuple[Numbers, Numbers]:
    rarity = tuple(1 / (1 - probability) for probability in PROBABILITIES)
    return rarity[: len(one.event_quantiles_mm)], one.event_quantiles_mm[: len(rarity)]


def _maxima(one: Summary) -> tuple[Numbers, Numbers]:
    return RETURN_PERIODS[: len(one.daily_maxima_mm)], one.daily_maxima_mm[: len(RETURN_PERIODS)]


def _log_ticks(axes: Axes, labels: dict[int, str]) -> None:
    axes.set_xlim(0.9, 1.2 * max(labels))
    axes.set_xscale("log")
    axes.set_xticks(list(labels), list(labels.values()))
    axes.xaxis.set_minor_locator(NullLocator())
