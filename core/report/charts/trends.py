"""Return levels over the years, and the moving-window GEV."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...frequency.trends.analysis import UNITS, Trends
from ...frequency.trends.gauge import GaugeTrend
from ...frequency.trends.ranks import sen_slope
from ...messages import tr
from .style import GREY, INK, Entry, colour, dots, finish, message, new_figure, panels


def trend_figures(trends: Trends) -> Iterator[tuple[str, str, Figure]]:
    for name, trend in trends.fitted.items():
        for kind, draw in (("levels", levels_by_year), ("window", window_parameters)):
            figure = new_figure()
            draw(figure, name, trend, trends.variable)
            yield name, kind, figure


def levels_by_year(figure: Figure, name: str, trend: GaugeTrend, variable: str) -> None:
    """The shortest and longest return periods, since more bands would hide each other."""
    (axes,) = panels(figure, (tr("Year"), _titled(tr("Annual maximum"), variable)))
    series, periods = trend.series, trend.levels["return_period"]
    points = axes.plot(series.index.to_numpy(), series.to_numpy(), **dots(0, INK), zorder=5)[0]
    entries: list[Entry] = [(points, name), _sen_line(axes, series)]
    for index, period in enumerate(sorted({periods.min(), periods.max()})):
        rows, shade = trend.levels[periods == period], colour(index)
        years, level, lower, upper, stationary = (
            rows[["year", "level", "lower", "upper", "stationary"]].to_numpy(dtype=float).T
        )
        band = axes.fill_between(years, lower, upper, color=shade, alpha=0.15, lw=0)
        line = axes.plot(years, level, color=shade, lw=1.8)[0]
        entries.append(((band, line), tr("{period:g}-year level", period=period)))
        if any(trend.chosen.model):
            axes.plot(years, stationary, color=shade, lw=1, ls="--")
    if any(trend.chosen.model):
        entries.append((axes.plot([], [], color=GREY, lw=1, ls="--")[0], tr("Stationary")))
    for year in {*trend.chosen.location.breakpoints, *trend.chosen.scale.breakpoints}:
        axes.axvline(year, color=GREY, lw=0.8, ls=":")
    entries.append(
        (axes.plot([], [], ls="")[0], tr("Model: {name}", name=trend.chosen.model.label))
    )
    axes.set_ylim(bottom=0)
    _year_ticks(axes)
    finish(figure, entries)


def window_parameters(figure: Figure, name: str, trend: GaugeTrend, variable: str) -> None:
    if trend.window["location"].isna().all():
        return message(figure, tr("{name} has too few years for the moving window.", name=name))
    titles = {"location": tr("Location"), "scale": tr("Scale")}
    both = panels(figure, *((tr("Year"), _titled(title, variable)) for title in titles.values()))
    for axes, column in zip(both, titles):
        window = trend.window[["year", column]].to_numpy(dtype=float).T
        points = axes.plot(*window, **dots(0, colour(0)))[0]
        modelled = trend.levels.drop_duplicates("year")[["year", column]].to_numpy(dtype=float).T
        line = axes.plot(*modelled, color=colour(1), lw=1.8)[0]
        _year_ticks(axes)
    label = tr("{name}, moving window", name=name)
    finish(figure, [(points, label), (line, trend.chosen.model.label)])


def _sen_line(axes: Axes, series: pd.Series) -> Entry:
    years, values = series.index.to_numpy(dtype=float), series.to_numpy(dtype=float)
    rise = sen_slope(years, values) * years
    return axes.plot(years, rise + np.median(values - rise), color=INK, lw=0.8)[0], tr(
        "Sen's slope"
    )


def _titled(title: str, variable: str) -> str:
    return f"{title} ({UNITS[variable]})" if variable in UNITS else title


def _year_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
