"""How well each map method predicts the gauges that it was not given."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...messages import tr
from .style import FONT_PT, GREY, INK, colour, dots, finish, new_figure, panels


def validation_figure(residuals: pd.DataFrame) -> Figure:
    """Sized so that each method has a square panel."""
    return new_figure(330 * residuals["method"].nunique(), 326)


def predicted_against_observed(
    figure: Figure, residuals: pd.DataFrame, return_period: float, chosen: str
) -> None:
    """A panel for each method, all on one scale."""
    rows = residuals[residuals["return_period"] == return_period]
    methods = list(rows.groupby("method", sort=False))
    x_title = tr("Gauge's own {period:g}-year depth (mm)", period=return_period)
    all_axes = panels(figure, *[(x_title, tr("Predicted without the gauge (mm)"))] * len(methods))
    depths_mm = rows[["observed_mm", "predicted_mm"]].to_numpy()
    margin_mm = max(0.05 * np.ptp(depths_mm), 1.0)
    ends = (depths_mm.min() - margin_mm, depths_mm.max() + 4 * margin_mm)
    entries = {}
    for axes, (name, own) in zip(all_axes, methods):
        (diagonal,) = axes.plot(ends, ends, color=GREY, lw=0.8)
        look = dots(0, colour(1 if name == chosen else 0))
        (points,) = axes.plot(own["observed_mm"], own["predicted_mm"], **look)
        entries[tr("Chosen method") if name == chosen else tr("Other method")] = points
        scores = tr(
            "RMSE {rmse:.1f} mm, bias {bias:+.1f} mm",
            rmse=np.sqrt((own["residual_mm"] ** 2).mean()),
            bias=own["residual_mm"].mean(),
        )
        place = {"transform": axes.transAxes, "va": "top"}
        axes.text(0.03, 0.98, f"{name}\n{scores}", fontsize=FONT_PT - 1, color=INK, **place)
        axes.set(xlim=ends, ylim=ends)
    entries[tr("Perfect prediction")] = diagonal
    finish(figure, [(artist, label) for label, artist in entries.items()])
