"""Cells with extremes that their neighbours do not share, such as ERA5's one-cell storms."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import Note, Notes, listing, tr
from .lattice import ADJACENT_STEPS, cells_around

SPIKE_RATIO = 3.0  # of a year's maximum to the cell's median, and to its neighbours' that year
SPREAD_RATIO = 1.5  # of a cell's L-scale and L-CV to its neighbours'
FEWEST_NEIGHBOURS = 3


def spurious_cells(cells: pd.DataFrame, maxima: pd.DataFrame | None) -> tuple[pd.DataFrame, Notes]:
    """The columns ``spurious`` and ``spurious_years``, from the uncorrected grid."""
    rows, offsets = cells_around(cells, cells, 9)
    adjacent = (np.abs(offsets).max(axis=2) <= ADJACENT_STEPS) & offsets.any(axis=2)
    years = [""] * len(cells)
    if maxima is None:
        spread = cells[["l2", "lcv"]].to_numpy(dtype=float)
        flagged = (spread > SPREAD_RATIO * _usual_around(spread, rows, adjacent)).all(axis=1)
    else:
        by_year = maxima.pivot_table("rain_mm", ["lon", "lat"], "year")
        rain_mm = by_year.reindex(pd.MultiIndex.from_frame(cells[["lon", "lat"]])).to_numpy(float)
        usual_mm = np.maximum(_usual_around(rain_mm, rows, adjacent), cells[["median"]].to_numpy())
        spikes = rain_mm > SPIKE_RATIO * usual_mm
        flagged, labels = spikes.any(axis=1), by_year.columns.to_numpy()
        years = [" ".join(f"{year:.0f}" for year in labels[row]) for row in spikes]
    table = pd.DataFrame({"spurious": flagged, "spurious_years": years})
    places = (f"({lon:g}, {lat:g})" for lon, lat in cells[["lon", "lat"]].to_numpy()[flagged])
    text = tr(
        "Grid cells with extremes far above their neighbours', which may be spurious: {count}, at "
        "longitude and latitude {places}. They are kept, and marked in the column 'spurious'. "
        "Check them before using depths nearby.",
        count=flagged.sum(),
        places=listing(places),
    )
    return table, (Note(text, warning=True),) if flagged.any() else ()


def _usual_around(values: Array, rows: Array, adjacent: Array) -> Array:
    """The neighbours' median of each column; NaN where too few have a value."""
    usual = np.full(values.shape, np.nan)
    for column, own in enumerate(values.T):
        around = np.where(adjacent, own[rows], np.nan)
        enough = np.isfinite(around).sum(axis=1) >= FEWEST_NEIGHBOURS
        if enough.any():
            usual[enough, column] = np.nanmedian(around[enough], axis=1)
    return usual
