"""A variogram over its classes of distance, and the cross-validation of the kriging."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...messages import tr
from ...spatial.semivariance import EmpiricalVariogram
from ...spatial.variogram import Variogram
from .style import GREY, INK, Entry, colour, dots, finish, panels


def variogram_chart(
    figure: Figure, variogram: Variogram, classes: Sequence[EmpiricalVariogram], azimuth_deg: float
) -> None:
    """``classes`` are of all pairs, then of those along the azimuth, then of those across it."""
    title = tr("Distance (km)")
    if variogram.ratio < 1:
        title = tr("Equivalent distance along {azimuth:g}° (km)", azimuth=azimuth_deg)
    (axes,) = panels(figure, (title, tr("Semivariance")))
    every = classes[0]
    lag_m = np.linspace(1e-6, 1.05 * every.mean_distance_m.max(), 200)
    (curve,) = axes.plot(lag_m / 1000, variogram(lag_m), color=INK, lw=1.6)
    sizes = 15 + 70 * every.pairs / every.pairs.max()
    marks = axes.scatter(
        every.mean_distance_m / 1000, every.semivariance, sizes, color=colour(0), zorder=3
    )
    entries: list[Entry] = [(curve, tr("Model")), (marks, tr("All pairs (area shows how many)"))]
    for index, part in enumerate(classes[1:]):
        look = {**dots(index + 1, colour(index + 1)), "ls": ":", "lw": 0.8}
        (line,) = axes.plot(part.mean_distance_m / 1000, part.semivariance, **look)
        entries.append((line, tr("Along {azimuth:g}°", azimuth=(azimuth_deg + 90 * index) % 180)))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    finish(figure, entries)


def cross_validation_chart(figure: Figure, table: pd.DataFrame) -> None:
    """Predictions against observations, and the errors against the standard normal density."""
    scatter, spread = panels(
        figure,
        (tr("Observed"), tr("Predicted from the other points")),
        (tr("Error / standard error"), tr("Density")),
    )
    (marks,) = scatter.plot(table["observed"], table["predicted"], **dots(0, colour(0)))
    values = table[["observed", "predicted"]].to_numpy()
    ends = (values.min(), values.max())
    (diagonal,) = scatter.plot(ends, ends, color=GREY, lw=1, ls="--")
    if len(errors := table["standardised_error"].dropna()):
        spread.hist(errors, bins="sturges", density=True, color=colour(0), ec="white", alpha=0.7)
    normal = np.linspace(-3.5, 3.5, 100)
    (bell,) = spread.plot(normal, np.exp(-(normal**2) / 2) / np.sqrt(2 * np.pi), color=INK, lw=1.2)
    labels = (tr("Point left out"), tr("Perfect prediction"), tr("If standard errors are right"))
    finish(figure, list(zip((marks, diagonal, bell), labels)))
