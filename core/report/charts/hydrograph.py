"""The largest simulated flood, the rain that made it, and the annual peaks."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...messages import tr
from .style import Entry, colour, finish, message, panels

SHOWN_SHARE_OF_PEAK = 0.03
LONGEST_PAUSE_H = 6


def flood_chart(figure: Figure, hydrograph: pd.DataFrame, peaks: pd.DataFrame) -> None:
    if not hydrograph["discharge_m3s"].max() > 0:
        message(figure, tr("No water reaches the outlet."))
        return
    flood = _largest_flood(hydrograph)
    time, origin_h = tr("Time from the start (h)"), 0.0
    if "time" in flood:
        time = tr("Hours from {time}", time=flood["time"].iloc[0].replace("T", " "))
        origin_h = flood["start_h"].iloc[0]
    titles = [(time, tr("Rain in excess (mm/h)")), (time, tr("Discharge (m³/s)"))]
    if len(peaks):
        titles.append((tr("Year"), tr("Annual peak (m³/s)")))
    rain, river, *others = panels(figure, *titles)
    start_h, end_h = (flood[name].to_numpy() - origin_h for name in ("start_h", "end_h"))
    excess_mm_h = flood["excess_mm_h"].to_numpy()
    edges_h = np.column_stack([start_h, end_h]).ravel()
    rain.fill_between(edges_h, excess_mm_h.repeat(2), color=colour(5), lw=1)
    (line,) = river.plot((start_h + end_h) / 2, flood["discharge_m3s"].to_numpy(), color=colour(0))
    rain_end_h = end_h[excess_mm_h > 0].max(initial=end_h[0])
    rain.set(xlim=(0, min(end_h[-1], 15 * rain_end_h)), ylim=(0, None))
    river.set(xlim=(0, end_h[-1]), ylim=(0, None))
    for axes in others:
        axes.bar(peaks["year"], peaks["rain_mm"], color=colour(0))
        axes.locator_params(axis="x", integer=True, nbins=5, min_n_ticks=1)
    label = tr("Peak {peak:.1f} m³/s (uncalibrated)", peak=flood["discharge_m3s"].max())
    entries: list[Entry] = [(line, label)]
    finish(figure, entries)


def _largest_flood(hydrograph: pd.DataFrame) -> pd.DataFrame:
    flow = hydrograph["discharge_m3s"]
    active = hydrograph[(flow > SHOWN_SHARE_OF_PEAK * flow.max()) | (hydrograph["excess_mm_h"] > 0)]
    if "time" not in hydrograph:
        return hydrograph.loc[: active.index[-1]]
    spells = np.cumsum(active["start_h"] - active["end_h"].shift() > LONGEST_PAUSE_H)
    rows = active.index[spells == spells[flow.idxmax()]]
    rained = active.index[(active["excess_mm_h"] > 0) & (active.index <= flow.idxmax())]
    return hydrograph.loc[min([rows[0], *rained[-1:]]) : rows[-1]]
