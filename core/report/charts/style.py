"""The colours, margins and legend that all charts share."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ...messages import tr

# An artist, or a tuple of artists drawn over each other, and its label in the legend.
Entry = tuple[Any, str]

INK, GREY, SHADE = "#222222", "#777777", "#f0f0f0"
FONT_PT = 9
# Okabe and Ito's palette for colour-blind readers, with Tol's wine and indigo for the yellow.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#332288")
_MARKERS = "os^DvPX"
_DASHES = ("-", "--", ":")
# Families beyond the eighth repeat the colours with another dash.
_FAMILY_ORDER = (
    *("gev", "gumbel", "glo", "burr12", "logpearson3", "lognormal3", "pearson3", "gpa"),
    *("gamma", "lognormal2", "weibull", "normal", "kappa", "logistic", "exponential", "wakeby"),
)
_LEFT_IN, _RIGHT_IN, _BOTTOM_IN, _TOP_IN = 0.68, 0.2, 0.52, 0.14
_LEGEND_ROW_IN, _LEGEND_KEY_IN, _CHARACTER_IN = 0.18, 0.45, 0.064
_LEGEND_ROWS, _LONGEST_LABEL = 4, 48


def new_figure(width_px: int = 760, height_px: int = 420) -> Figure:
    """A white figure that needs no window."""
    figure = Figure(figsize=(width_px / 100, height_px / 100), dpi=100, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def dots(index: int, shade: str) -> dict[str, Any]:
    """How to plot the observations of the nth gauge."""
    marker = _MARKERS[index % len(_MARKERS)]
    return {"ls": "", "marker": marker, "ms": 4.5, "color": shade, "mec": "white", "mew": 0.4}


def family_colour(name: str) -> str:
    """The same on every chart."""
    return colour(_FAMILY_ORDER.index(name)) if name in _FAMILY_ORDER else GREY


def family_dash(name: str) -> str:
    return dash(_FAMILY_ORDER.index(name) // len(PALETTE) if name in _FAMILY_ORDER else 0)


def dash(index: int) -> str:
    return _DASHES[index % len(_DASHES)]


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def message(figure: Figure, text: str) -> None:
    """Show a sentence in place of a chart."""
    _clear(figure)
    lines = textwrap.fill(text, max(20, int(figure.get_figwidth() * 10)))
    figure.text(0.5, 0.5, plain(lines), ha="center", va="center", color=INK, fontsize=FONT_PT + 1)


def panels(figure: Figure, *titles: tuple[str, str]) -> list[Axes]:
    """Clear the figure and add axes side by side, one for each pair of x and y titles."""
    _clear(figure)
    for index, (x_title, y_title) in enumerate(titles):
        axes = figure.add_axes((index / len(titles), 0, 1 / len(titles), 1), axisbelow=True)
        axes.set_xlabel(plain(x_title), fontsize=FONT_PT, color=INK)
        axes.set_ylabel(plain(y_title), fontsize=FONT_PT, color=INK)
        # Fixed places spare matplotlib from measuring every tick label at each redraw.
        axes.set_title("", y=1)
        axes.tick_params(labelsize=FONT_PT - 1, colors=INK, length=0, pad=4)
        axes.grid(color="#dddddd", linewidth=0.6)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(9 if axis is axes.yaxis else 7, steps=[1, 2, 5, 10]))
        for side, spine in axes.spines.items():
            spine.set(visible=side in ("left", "bottom"), color=GREY)
    return list(figure.axes)


def finish(figure: Figure, entries: Sequence[Entry]) -> None:
    """Put the legend above the panels. Margins keep their size when the figure is resized."""
    rows = _legend(figure, entries) if entries else 0
    for index, axes in enumerate(figure.axes):
        axes.set_axes_locator(partial(_place, index, len(figure.axes), rows))


def _clear(figure: Figure) -> None:
    # Figure.clear rebuilds each axes before discarding it, which is slow.
    for axes in list(figure.axes):
        figure.delaxes(axes)
    figure.clear()


def _legend(figure: Figure, entries: Sequence[Entry]) -> int:
    """Draw it and count its rows."""
    handles, labels = [entry[0] for entry in entries], [_short(entry[1]) for entry in entries]
    columns = _columns(labels, figure.get_figwidth() - 0.3)
    if len(labels) > (room := columns * _LEGEND_ROWS):
        # The last entries explain the shading and the marks, so they stay.
        cut = slice(room - 3, -2)
        labels[cut] = [tr("and {count} more", count=len(labels[cut]))]
        handles[cut] = figure.axes[0].plot([], [], ls="")
    # Labels are set afterwards, because matplotlib drops those that start with an underscore.
    legend = figure.legend(
        handles,
        ["label"] * len(handles),
        loc="upper center",
        ncol=columns,
        frameon=False,
        fontsize=FONT_PT - 1,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=plain(label), color=INK)
    return -(-len(labels) // columns)


def _columns(labels: Sequence[str], width_in: float) -> int:
    """The most that fit across; matplotlib fills them downwards, the first ones deepest."""
    for columns in range(min(len(labels), 8), 1, -1):
        rows, deeper = divmod(min(len(labels), columns * _LEGEND_ROWS), columns)
        if 0 < deeper < columns - rows:
            continue  # fewer columns would hold them in as many rows
        starts = [index * rows + min(index, deeper) for index in range(columns + 1)]
        shown = [*labels[: starts[-1] - 2], *labels[-2:]]
        letters = sum(max(map(len, shown[a:b])) for a, b in zip(starts, starts[1:]))
        if columns * _LEGEND_KEY_IN + letters * _CHARACTER_IN <= width_in:
            return columns
    return 1


def _short(label: str) -> str:
    """Cut in the middle, so that both the gauge and the family can be read."""
    label, half = " ".join(label.split()), _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[-half:]}"


def _place(index: int, count: int, legend_rows: int, axes: Any, renderer: object) -> Bbox:
    width_in, height_in = axes.figure.get_size_inches()
    taken_in = _BOTTOM_IN + _TOP_IN + legend_rows * _LEGEND_ROW_IN
    return Bbox.from_bounds(
        index / count + _LEFT_IN / width_in,
        _BOTTOM_IN / height_in,
        max(1 / count - (_LEFT_IN + _RIGHT_IN) / width_in, 0.05),
        max(1 - taken_in / height_in, 0.05),
    )
