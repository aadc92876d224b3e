"""The checks of simple scaling."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...duration.scaling import Scaling
from ...duration.scaling_curves import Curve
from ...duration.scaling_fit import ORDERS
from ...messages import tr
from .durations import ddf_and_idf, duration_axis
from .style import GREY, INK, colour, dots, finish, message, new_figure, panels, plain


def scaling_figures(scaling: Scaling) -> Iterator[tuple[str, str, Figure]]:
    """The gauge, the kind of chart and the figure, drawn one at a time."""
    for curve in scaling.curves:
        depths = scaling.table[scaling.table["station"] == curve.station]
        compared = scaling.comparison[scaling.comparison["station"] == curve.station]
        if len(depths):
            ddf_and_idf(figure := new_figure(), depths)
            _shade_extrapolated(figure, curve)
            yield curve.station, "curves", figure
        if curve.moments is not None:
            linearity(figure := new_figure(), curve)
            yield curve.station, "linearity", figure
            against_single_fits(figure := new_figure(), compared)
            yield curve.station, "comparison", figure


def linearity(figure: Figure, curve: Curve) -> None:
    """Simple scaling holds if the points of both panels lie on their lines."""
    if (moments := curve.moments) is None:
        return message(figure, tr("The checks need annual maxima at three durations or more."))
    left, right = panels(
        figure,
        (tr("Duration"), tr("ln of the mean of intensity to the power q")),
        (tr("Order q"), tr("Slope k(q)")),
    )
    hours, entries = curve.durations_h, []
    centred = np.log(hours) - np.log(hours).mean()
    for index, (order, logs, slope) in enumerate(zip(ORDERS, moments.logs, moments.slopes)):
        left.plot(hours, logs.mean() + slope * centred, color=colour(index), lw=1)
        (marks,) = left.plot(hours, logs, **dots(index, colour(index)))
        right.plot(order, slope, **dots(index, colour(index)), zorder=3)
        entries.append((marks, f"q = {order:g}"))
    ends = np.array([0, ORDERS[-1]])
    (line,) = right.plot(ends, moments.exponent * ends, color=GREY, lw=1)
    for axes, r2 in ((left, moments.r2_moments), (right, moments.r2_orders)):
        axes.text(0.97, 0.95, f"R² = {r2:.4f}", ha="right", transform=axes.transAxes, size=8)
    duration_axis(left, hours)
    finish(figure, [*entries, (line, f"k(q) = {moments.exponent:.3f} q")])


def against_single_fits(figure: Figure, comparison: pd.DataFrame) -> None:
    depth, difference = panels(
        figure,
        (tr("Duration"), tr("Rainfall (mm); lines: scaling, marks: fits per duration")),
        (tr("Duration"), tr("Scaling minus the fit per duration (%)")),
    )
    entries = []
    for index, (period, rows) in enumerate(comparison.groupby("return_period")):
        hours, look = rows["duration_h"].to_numpy(), dots(index, colour(index))
        depth.plot(hours, rows["scaling_mm"].to_numpy(), color=colour(index), lw=1)
        depth.plot(hours, rows["per_duration_mm"].to_numpy(), **look)
        (line,) = difference.plot(hours, rows["difference_pct"].to_numpy(), **{**look, "ls": "-"})
        entries.append((line, tr("T = {period:g} years", period=period)))
    difference.axhline(0, color=GREY, lw=1)
    depth.set_ylim(bottom=0)
    for axes in (depth, difference):
        duration_axis(axes, np.unique(comparison["duration_h"]))
    finish(figure, entries)


def _shade_extrapolated(figure: Figure, curve: Curve) -> None:
    for axes in figure.axes:
        left, right = axes.get_xlim()
        targets_h = np.asarray(axes.lines[0].get_xdata())
        spans = [(left, curve.durations_h[0])] * bool(targets_h[0] < curve.durations_h[0] - 1e-4)
        spans += [(curve.durations_h[-1], right)] * bool(targets_h[-1] > curve.durations_h[-1])
        for span in spans:
            axes.axvspan(*span, color=GREY, alpha=0.12, lw=0)
        if spans:
            label = plain(tr("Grey: extrapolated"))
            axes.text(0.03, 0.02, label, transform=axes.transAxes, size=8, color=INK)
        axes.set_xlim(left, right)
