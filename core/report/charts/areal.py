"""Reduction factors against area."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from ...duration.areal import ArealModel
from ...duration.areal.maxima import spread
from ...messages import tr
from ...records.durations import duration_label
from .style import GREY, colour, dots, finish, panels

MOST_DURATIONS = 5


def reduction_factors(figure: Figure, factors: pd.DataFrame, model: ArealModel) -> None:
    """Empirical factors with their limits, the model's curves, and one against the other."""
    curves, match = panels(
        figure,
        (tr("Area (km²)"), tr("Reduction factor")),
        (tr("Empirical factor"), tr("Model's factor")),
    )
    areas_km2, entries = np.geomspace(model.min_area_km2, model.max_area_km2, 100), []
    for index, hours in enumerate(spread(factors["duration_h"].unique(), MOST_DURATIONS)):
        rows, look = factors[factors["duration_h"] == hours], dots(index, colour(index))
        area_km2, factor, lower, upper = rows[["area_km2", "factor", "lower", "upper"]].to_numpy().T
        (line,) = curves.plot(areas_km2, model.factor(areas_km2, hours), color=colour(index), lw=1)
        curves.vlines(area_km2, lower, upper, color=colour(index), lw=0.8, alpha=0.5)
        (marks,) = curves.plot(area_km2, factor, **look)
        match.plot(factor, rows["model_factor"].to_numpy(), **look)
        entries.append(((line, marks), duration_label(hours)))
    match.plot(*[[factors["factor"].min(), factors["factor"].max()]] * 2, color=GREY, lw=0.8)
    curves.set_xscale("log")
    narrow = model.max_area_km2 < 50 * model.min_area_km2
    curves.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
    curves.xaxis.set_minor_locator(NullLocator())
    curves.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    finish(figure, entries)
