"""Which years each gauge covers, how completely, and where flags fall."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...messages import tr
from .style import FONT_PT, INK, PALETTE, finish, message, new_figure, panels, plain

_SHADES = ("#dddddd", PALETTE[4], PALETTE[5], "#c5e3f5")
_ROW_PX, _TALLEST_PX, _LONGEST_NAME = 13, 4000, 24


def span_figure(completeness: pd.DataFrame) -> Figure:
    """A figure tall enough to name each gauge, up to about 300 of them."""
    rows = completeness["station"].nunique()
    return new_figure(900, min(max(260, 110 + _ROW_PX * rows), _TALLEST_PX))


def time_spans(
    figure: Figure, completeness: pd.DataFrame, flags: pd.DataFrame, max_missing_days: float
) -> None:
    """A row per gauge and a cell per year."""
    if completeness.empty:
        return message(figure, tr("No year of record is left to show."))
    (axes,) = panels(figure, (tr("Year"), ""))
    names, missing = list(dict.fromkeys(completeness["station"])), completeness["missing_days"]
    tests = [completeness["complete_percent"] == 0, missing > max_missing_days, missing > 0]
    classes = completeness.assign(shade=np.select(tests, [0, 1, 2], 3))
    years = np.arange(classes["year"].min(), classes["year"].max() + 2)
    cells = classes.pivot(index="station", columns="year", values="shade")
    axes.pcolormesh(
        years - 0.5,
        np.arange(len(names) + 1) - 0.5,
        np.ma.masked_invalid(cells.reindex(index=names, columns=years[:-1]).to_numpy(dtype=float)),
        **{"cmap": ListedColormap(_SHADES), "vmin": 0, "vmax": 3, "ec": "white", "lw": 0.4},
    )
    labels = (
        tr("No readings"),
        tr("Over {days:g} days missing", days=max_missing_days),
        tr("A few days missing"),
        tr("Complete") if missing.notna().any() else tr("Annual maximum given"),
    )
    entries = [(Patch(color=_SHADES[at]), labels[at]) for at in sorted(set(classes["shade"]))[::-1]]
    dated = flags[flags["year"].notna() & flags["station"].isin(names)]
    for removed, marker, label in ((False, "o", tr("Flagged")), (True, "x", tr("Removed"))):
        if len(marked := dated[dated["removed"] == removed]):
            rows = [names.index(name) for name in marked["station"]]
            (mark,) = axes.plot(marked["year"].to_numpy(dtype=float), rows, marker, color=INK, ms=4)
            entries.append((mark, label))
    ticks = range(0, len(names), -(-len(names) * _ROW_PX // _TALLEST_PX))
    shown = [plain(names[at][:_LONGEST_NAME]) for at in ticks]
    axes.set_yticks(ticks)
    axes.set_yticklabels(shown, fontsize=FONT_PT - 2)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    axes.tick_params(labeltop=len(names) > 30)
    finish(figure, entries)
    # Names need a wider margin than the shared one.
    width_in, height_in = figure.get_size_inches()
    left = (0.25 + 0.07 * max(map(len, shown))) / width_in
    axes.set_axes_locator(None)
    axes.set_position((left, 0.52 / height_in, 0.98 - left, 1 - 1.1 / height_in))
