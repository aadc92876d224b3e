"""Annual maxima year by year."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...messages import tr
from .samples import Sample, any_maxima, why_empty
from .style import PALETTE, colour, dots, finish, message, panels


def maxima_series(
    figure: Figure,
    samples: Sequence[Sample],
    dropped: Mapping[str, Iterable[int]] | None = None,
    left_out: Mapping[str, Iterable[int]] | None = None,
) -> None:
    """Mark the years dropped from each record, and those that the user left out of the fit.

    A year left out is ringed at its depth if the series still holds it, or else at the foot.
    """
    if not any_maxima(samples):
        return message(figure, why_empty(samples))
    (axes,) = panels(figure, (tr("Year"), tr("Annual maximum (mm)")))
    entries, marks = [], {}
    for index, sample in enumerate(samples):
        if sample.series is None or not sample.series.count():
            continue
        series, alone = sample.series.dropna().sort_index(), len(samples) == 1
        entries.append((_record(axes, series, index, alone), sample.label))
        shade, foot = PALETTE[1] if alone else colour(index), 0.025 * (1 + index % 8)
        if years := list((dropped or {}).get(sample.label, ())):
            marks[tr("Dropped year")] = _at_foot(axes, years, foot, "x", shade)
        if years := list((left_out or {}).get(sample.label, ())):
            held = series[series.index.isin(years)]
            axes.plot(held.index.to_numpy(), held.to_numpy(), "o", color=shade, mfc="none", ms=10)
            gone = [year for year in years if year not in held.index]
            marks[tr("Left out of the fit")] = _at_foot(axes, gone, foot, "o", shade)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    axes.set_ylim(0, 1.06 * axes.dataLim.y1 or 1)
    finish(figure, entries + [(mark, label) for label, mark in marks.items()])


def _record(axes: Axes, series: pd.Series, index: int, alone: bool) -> object:
    """Stems for one gauge; for several, lines that break at missing years."""
    years, depths_mm = series.index.to_numpy(dtype=float), series.to_numpy(dtype=float)
    if alone:
        axes.vlines(years, 0, depths_mm, color=colour(index), lw=1.5, alpha=0.5)
        return axes.plot(years, depths_mm, **{**dots(index, colour(index)), "ms": 6})[0]
    gaps = np.flatnonzero(np.diff(years) > 1) + 1
    look = {**dots(index, colour(index)), "ls": "-", "lw": 0.9}
    return axes.plot(np.insert(years, gaps, np.nan), np.insert(depths_mm, gaps, np.nan), **look)[0]


def _at_foot(axes: Axes, years: list[int], height: float, marker: str, shade: str) -> object:
    axes.update_datalim([(year, 0) for year in years])
    look = {"color": shade, "mfc": "none", "mew": 1.4, "transform": axes.get_xaxis_transform()}
    return axes.plot(years, [height] * len(years), marker, **look)[0]
