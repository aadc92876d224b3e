"""Depth and intensity against duration."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from ...arrays import Array
from ...messages import tr
from ...records.durations import duration_label
from .style import PALETTE, colour, dash, dots, finish, message, panels


def ddf_and_idf(figure: Figure, table: pd.DataFrame | None) -> None:
    """A curve per return period; for several gauges, the longest return period of each."""
    if table is None or table.empty or not (table["rain_mm"] > 0).any():
        return message(figure, tr("DDF curves need annual maxima at two durations or more."))
    depth, intensity = panels(
        figure, (tr("Duration"), tr("Rainfall (mm)")), (tr("Duration"), tr("Intensity (mm/h)"))
    )
    curves, entries, bands = _curves(table), [], []
    for index, (label, rows) in enumerate(curves):
        hours = rows["duration_h"].to_numpy(dtype=float)
        look = {**dots(index, colour(index)), "ls": dash(index // len(PALETTE))}
        (line,) = depth.plot(hours, rows["rain_mm"].to_numpy(dtype=float), **look)
        intensity.plot(hours, rows["intensity_mm_h"].to_numpy(dtype=float), **look)
        entries.append((line, label))
        limits_mm = rows.reindex(columns=["lower_mm", "upper_mm"]).to_numpy(dtype=float).T
        # The bands of successive return periods overlap, so only the longest has one.
        longest = rows["return_period"].iloc[0] == table["return_period"].max()
        if longest and np.isfinite(limits_mm).any():
            shade = {"color": colour(index), "alpha": 0.17, "lw": 0}
            intensity.fill_between(hours, *(limits_mm / hours), **shade)
            text = tr("Confidence limits, T = {period:g}", period=table["return_period"].max())
            bands.append((depth.fill_between(hours, *limits_mm, **shade), text))
    for axes in (depth, intensity):
        duration_axis(axes, np.unique(table["duration_h"].to_numpy(dtype=float)))
    depth.set_ylim(bottom=0)
    _intensity_axis(intensity)
    finish(figure, entries + bands[:1])


def _curves(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    several, curves = table["station"].nunique() > 1, []
    for name, rows in table.groupby("station", sort=False):
        periods = list(rows.sort_values("duration_h").groupby("return_period"))
        for period, curve in periods[-1:] if several else periods:
            label = tr("T = {period:g} years", period=period)
            curves.append((f"{name}, {label}" if several else label, curve))
    return curves


def duration_axis(axes: Axes, durations_h: Array) -> None:
    """Logarithmic, labelled at the durations that have room."""
    axes.set_xscale("log")
    ticks = [durations_h[0]]
    for duration_h in durations_h[1:]:
        if duration_h / ticks[-1] > (durations_h[-1] / durations_h[0]) ** 0.13:
            ticks.append(duration_h)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xticks(ticks)
    axes.set_xticklabels([duration_label(duration_h) for duration_h in ticks])


def _intensity_axis(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    steps = (1, 1.5, 2, 3, 5, 7) if high < 15 * low else (1, 2, 5) if high < 1000 * low else (1,)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
