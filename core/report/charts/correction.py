"""The grid against the gauges, before and after its correction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import Array
from ...messages import tr
from .style import GREY, INK, Entry, colour, dots, finish, panels

if TYPE_CHECKING:
    from ...spatial.correction import Correction

_SHADES = (INK, colour(1), colour(0))
_MANY_GAUGES = 60


def gauges_and_grid(figure: Figure, correction: Correction, statistic: str = "l1") -> None:
    """Box plots, Q-Q plot and trend with latitude of ``l1``, ``l2`` or ``median`` at the gauges."""
    title = {
        "l1": tr("Mean annual maximum (mm)"),
        "l2": tr("L-scale (mm)"),
        "median": tr("Median annual maximum (mm)"),
    }[statistic]
    columns = [statistic, f"cell_{statistic}", f"corrected_{statistic}"]
    pairs = correction.pairs.dropna(subset=columns)
    values_mm = pairs[columns].to_numpy(dtype=float).T
    boxes, ranked, trend = panels(
        figure,
        ("", title),
        (tr("Gauges, ranked (mm)"), tr("Grid, ranked (mm)")),
        (tr("Latitude (°)"), title),
    )
    _boxes(boxes, values_mm)
    equality = _ranked(ranked, values_mm)
    finish(figure, [*_trends(trend, pairs["lat"].to_numpy(dtype=float), values_mm), equality])


def _boxes(axes: Axes, values_mm: Array) -> None:
    for position, (values, shade) in enumerate(zip(values_mm, _SHADES)):
        line = {"color": shade}
        axes.boxplot(
            values,
            positions=[position],
            widths=0.55,
            manage_ticks=False,
            boxprops=line,
            whiskerprops=line,
            capprops=line,
            medianprops={**line, "linewidth": 2},
            flierprops={"markersize": 3, "markeredgecolor": shade},
        )
    axes.set_xticks(range(3), [tr("Gauges"), tr("Raw"), tr("Corrected")])
    axes.set_xlim(-0.5, 2.5)
    axes.xaxis.grid(False)


def _ranked(axes: Axes, values_mm: Array) -> Entry:
    ordered = np.sort(values_mm)
    for index in (1, 2):
        axes.plot(ordered[0], ordered[index], **_dots(index, len(ordered[0])))
    ends = [ordered.min(), ordered.max()] if ordered.size else []
    return axes.plot(ends, ends, color=GREY, ls="--", lw=1, zorder=1)[0], tr("Equality")


def _trends(axes: Axes, lat: Array, values_mm: Array) -> list[Entry]:
    entries: list[Entry] = []
    for index, label in enumerate((tr("Gauges"), tr("Raw grid"), tr("Corrected grid"))):
        (points,) = axes.plot(lat, values_mm[index], **_dots(index, len(lat)))
        entries.append((points, label))
        if len(np.unique(lat)) > 2:
            ends = np.array([lat.min(), lat.max()])
            line = np.polyval(np.polyfit(lat - ends[0], values_mm[index], 1), ends - ends[0])
            axes.plot(ends, line, color=_SHADES[index], lw=1.5, zorder=3)
    axes.locator_params(axis="x", nbins=4)
    return entries


def _dots(index: int, count: int) -> dict[str, Any]:
    crowded = {"ms": 2.5, "mew": 0, "alpha": 0.6} if count > _MANY_GAUGES else {}
    return {**dots(index, _SHADES[index]), **crowded}
