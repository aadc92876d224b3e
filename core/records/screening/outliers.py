"""Readings too large for their own record, for their neighbours, or for one day."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import tr
from ..durations import duration_label
from ..network import Network
from ..record import MINUTES_PER_DAY, Record
from .flags import Flag

FEWEST_YEARS = 5
FEWEST_NEIGHBOURS = 3
# Multiples of the gauge's median annual maximum.
OUTLIER_RATIO, SUB_DAILY_OUTLIER_RATIO, LONELY_RATIO = 3.0, 4.0, 1.5
# Shares of the reading that the wettest neighbour caught, within a day of it.
CONFIRMING_SHARE, LONELY_SHARE = 0.5, 0.1
LONGEST_ACCUMULATION_DAYS = 7


def in_days(network: Network, row: int, near: Array) -> Iterator[Flag]:
    """Only days that reach the median annual maximum are examined."""
    values = network.daily[row]
    usual_mm = _usual_maximum(values, network.month_starts[::12])
    for at in np.flatnonzero(values >= usual_mm).tolist():
        if finding := _accumulation(network, row, near, at) or _outlier(
            network, row, near, at, usual_mm
        ):
            span = (network.days[at], network.days[at] + 1)
            yield Flag(network.names[row], *finding, span, rain_mm=values[at])


def in_steps(name: str, record: Record) -> Iterator[Flag]:
    """Spikes in a sub-daily record, which a daily total may hide."""
    if record.step_minutes >= MINUTES_PER_DAY:
        return
    times = record.times
    usual_mm = _usual_maximum(record.values, np.unique(times.astype("M8[Y]"), return_index=True)[1])
    for at in np.flatnonzero(record.values > SUB_DAILY_OUTLIER_RATIO * usual_mm):
        depth, span = record.values[at], (times[at], times[at] + record.step)
        detail = _detail(depth, usual_mm, record.step_minutes / 60)
        yield Flag(name, "outlier", detail, span, rain_mm=depth)


def in_maxima(maxima: pd.DataFrame) -> Iterator[Flag]:
    """One flag for a year, at its most outlying duration."""
    series = maxima.groupby(["station", "duration_h"])["rain_mm"]
    usual_mm = series.transform("median").where(series.transform("size") >= FEWEST_YEARS)
    ratio = np.where(maxima["duration_h"] < 24, SUB_DAILY_OUTLIER_RATIO, OUTLIER_RATIO)
    rows = maxima.assign(usual_mm=usual_mm, excess=maxima["rain_mm"] / (ratio * usual_mm))
    rows = rows[(rows["excess"] > 1) & (usual_mm > 0)].sort_values("excess", ascending=False)
    for row in rows.drop_duplicates(["station", "year"]).itertuples():
        detail = _detail(row.rain_mm, row.usual_mm, row.duration_h)
        yield Flag(row.station, "outlier", detail, year=int(row.year), rain_mm=row.rain_mm)


def _usual_maximum(values: Array, year_starts: Array) -> float:
    """The median maximum of the years that are at least a third read; NaN if they are few."""
    maxima = np.fmax.reduceat(values, year_starts)
    read = np.add.reduceat(~np.isnan(values), year_starts, dtype=int)
    maxima = maxima[(maxima > 0) & (read >= read.max() / 3)]
    return float(np.median(maxima)) if len(maxima) >= FEWEST_YEARS else np.nan


def _outlier(
    network: Network, row: int, near: Array, at: int, usual_mm: float
) -> tuple[str, str] | None:
    depth = network.daily[row, at]
    if depth < LONELY_RATIO * usual_mm:
        return None
    # A day either side, because observers differ on which day a morning reading belongs to.
    around = network.daily[near, max(at - 1, 0) : at + 2]
    wettest = np.fmax.reduce(around, axis=None, initial=0)
    if depth > OUTLIER_RATIO * usual_mm and wettest < CONFIRMING_SHARE * depth:
        return "outlier", _detail(depth, usual_mm, 24)
    count = (~np.isnan(around).any(axis=1)).sum()
    if count >= FEWEST_NEIGHBOURS and wettest < LONELY_SHARE * depth:
        return "neighbours", tr(
            "{depth:g} mm, while {count} neighbours had at most {wettest:g} mm within a day of it",
            depth=depth,
            count=count,
            wettest=wettest,
        )
    return None


def _accumulation(network: Network, row: int, near: Array, at: int) -> tuple[str, str] | None:
    """A large reading after a short gap, or after zeros on days when all around was wet."""
    values = network.daily[row]
    if at <= LONGEST_ACCUMULATION_DAYS:
        return None
    if np.isnan(values[at - 1]):
        read = ~np.isnan(values[at - LONGEST_ACCUMULATION_DAYS - 1 : at][::-1])
        if read.any():
            text = tr("{depth:g} mm after {days} days unread", depth=values[at], days=read.argmax())
            return "accumulation", text
    elif values[at - 1] == 0 == values[at - 2]:
        around = network.daily[near, at - 2 : at + 1]
        around = around[~np.isnan(around).any(axis=1)]
        if len(around) >= FEWEST_NEIGHBOURS:
            *before, same_day = np.median(around, axis=0)
            if min(before) >= LONELY_SHARE * values[at] > same_day:
                return "accumulation", tr(
                    "{depth:g} mm after two zeros, while neighbours had their rain on those days",
                    depth=values[at],
                )
    return None


def _detail(depth_mm: float, usual_mm: float, duration_h: float) -> str:
    return tr(
        "{depth:g} mm in {duration}, {ratio:.1f} times the median annual maximum",
        depth=depth_mm,
        duration=duration_label(duration_h),
        ratio=depth_mm / usual_mm,
    )
