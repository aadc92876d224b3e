"""Titles for the gauges' values, which may be discharge or another variable as well as rain."""

from __future__ import annotations

from matplotlib.figure import Figure

from ...core.frequency.peaks.settings import unit_of
from ...core.messages import tr


def value_title(variable: str) -> str:
    if variable == "rain":
        return tr("Rainfall (mm)")
    if variable == "discharge":
        return tr("Discharge ({unit})", unit=unit_of(variable))
    return tr("Value ({unit})", unit=unit_of(variable))


def retitle(figure: Figure, variable: str, *titles: tuple[str | None, str | None]) -> None:
    """The charts speak of rain. For anything else, give each panel these x and y titles."""
    if variable == "rain":
        return
    for axes, pair in zip(figure.axes, titles):
        for axis, title in zip((axes.xaxis, axes.yaxis), pair):
            if title is not None:
                axis.label.set_text(title)
