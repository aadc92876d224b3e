"""From a stream of gridded rainfall to daily totals and annual maxima, a year at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Array
from ..messages import InputError, Note, Notes, listing, tr
from .calendars import DAY_MINUTES, STANDARD, dates_of, minutes_of, month_start_minutes, stamps_of
from .cells import Cells
from .windows import steps_per_window, window_maxima
from .years import YearRule

_CELLS_AT_ONCE = 256


@dataclass(frozen=True)
class Block:
    """Depths by step (rows) and cell (columns), NaN where missing.

    ``starts`` is the first minute of each step. It ascends within and between the blocks of a
    stream, and may skip steps. Steps divide a day evenly and none straddles midnight.
    On a model's ``calendar``, ``starts`` holds ordinary dates of the right year, and ``dates``
    gives the model's own.
    """

    starts: Array
    step_minutes: int
    rain_mm: Array
    calendar: str = STANDARD

    def dates(self) -> tuple[Array, Array, Array]:
        """The year, month and day of each step, on its own calendar."""
        return dates_of(self.starts, self.calendar)


def start_days_at(blocks: Iterable[Block], hour: int) -> Iterator[Block]:
    """The same steps on a clock set back by ``hour``. Daily steps cannot be cut, and stay."""
    for block in blocks:
        if hour == 0 or block.step_minutes == DAY_MINUTES:
            yield block
        else:
            minutes = minutes_of(block.starts, block.calendar) - hour * 60
            yield replace(block, starts=stamps_of(minutes, block.calendar))


def daily_totals(blocks: Iterable[Block]) -> Iterator[Block]:
    """The total of each day, however blocks cut it; NaN if any of its steps is missing."""
    return map(_sum_days, _whole_days(blocks))


def annual_maxima(
    blocks: Iterable[Block],
    lon: Array,
    lat: Array,
    durations_h: Sequence[float],
    rule: YearRule,
    source: str,
) -> Cells:
    """The maxima of each cell in the years that it keeps. No window leaves its year.

    Whole days are windows of daily totals, as at a gauge; other durations slide step by step.
    """
    durations = sorted(set(durations_h))
    if all(duration_h % 24 == 0 for duration_h in durations):
        blocks = daily_totals(blocks)
    maxima = {
        year: _year_maxima(steps, durations, rule, source) for year, steps in _years(blocks, rule)
    }
    if all(np.isnan(values).all() for values in maxima.values()):
        raise InputError(
            tr(
                "{source} has no year with at most {days} days missing. Give files that cover "
                "whole years, all at once, or allow more missing days.",
                source=source,
                days=rule.max_missing_days,
            )
        )
    years, depths = np.array(list(maxima)), np.stack(list(maxima.values()))
    cell, year, duration = np.nonzero(~np.isnan(depths.transpose(2, 0, 1)))
    table = {
        "lon": lon[cell],
        "lat": lat[cell],
        "year": years[year],
        "duration_h": np.array(durations, dtype=float)[duration],
        "rain_mm": depths[year, duration, cell],
    }
    return Cells(pd.DataFrame(table), notes=_dropped(years, ~np.isnan(depths).all(axis=1), rule))


def _whole_days(blocks: Iterable[Block]) -> Iterator[Block]:
    """The same steps, cut again so that no day is shared between two blocks."""
    held = None
    for block in blocks:
        starts, rain_mm = block.starts, block.rain_mm
        if held is not None:
            starts = np.concatenate([held.starts, starts])
            rain_mm = np.concatenate([held.rain_mm, rain_mm])
        cut = np.searchsorted(starts, starts[-1].astype("M8[D]"))
        held = replace(block, starts=starts[cut:], rain_mm=rain_mm[cut:])
        if cut:
            yield replace(block, starts=starts[:cut], rain_mm=rain_mm[:cut])
    if held is not None:
        yield held


def _sum_days(block: Block) -> Block:
    days, first, count = np.unique(
        block.starts.astype("M8[D]"), return_index=True, return_counts=True
    )
    totals = np.add.reduceat(block.rain_mm, first, axis=0, dtype=float)
    totals[count < DAY_MINUTES // block.step_minutes] = np.nan
    return Block(days.astype("M8[m]"), DAY_MINUTES, totals, block.calendar)


def _years(blocks: Iterable[Block], rule: YearRule) -> Iterator[tuple[int, Block]]:
    """Each year of record as one block with a row for every step, present or not."""
    current = None
    for block in blocks:
        calendar_year, month, _ = block.dates()
        years, in_season = rule.year_of(calendar_year, month), rule.in_season(month)
        for year in np.unique(years[in_season]).tolist():
            if current is None or current[0] != year:
                if current is not None:
                    yield current
                current = year, _empty_year(rule, year, block)
            rows, steps = in_season & (years == year), current[1]
            steps.rain_mm[np.searchsorted(steps.starts, block.starts[rows])] = block.rain_mm[rows]
    if current is not None:
        yield current


def _empty_year(rule: YearRule, year: int, like: Block) -> Block:
    first, end = (
        month_start_minutes(year, rule.first_month + months, like.calendar)
        for months in (0, rule.month_count)
    )
    starts = stamps_of(np.arange(first, end, like.step_minutes, dtype=np.int64), like.calendar)
    return replace(
        like, starts=starts, rain_mm=np.full((len(starts), like.rain_mm.shape[1]), np.nan)
    )


def _year_maxima(year: Block, durations_h: Sequence[float], rule: YearRule, source: str) -> Array:
    """Maxima by duration and cell; NaN for the cells that miss too many days."""
    days = _sum_days(year)
    maxima = np.empty((len(durations_h), year.rain_mm.shape[1]))
    whole_days = np.array(durations_h) % 24 == 0
    for steps, rows in ((days, whole_days), (year, ~whole_days)):
        windows = steps_per_window(np.array(durations_h)[rows].tolist(), steps.step_minutes, source)
        for first in range(0, maxima.shape[1] if windows else 0, _CELLS_AT_ONCE):
            cells = slice(first, first + _CELLS_AT_ONCE)
            maxima[rows, cells] = window_maxima(steps.rain_mm[:, cells], windows)
    maxima[:, np.isnan(days.rain_mm).sum(axis=0) > rule.max_missing_days] = np.nan
    return maxima


def _dropped(years: Array, kept: Array, rule: YearRule) -> Notes:
    """What was left out, given whether each year (row) is kept at each cell (column)."""
    useful = kept.any(axis=0)
    everywhere = np.setdiff1d(np.arange(years[0], years[-1] + 1), years[kept.any(axis=1)])
    somewhere = years[kept.any(axis=1) & ~kept[:, useful].all(axis=1)]
    texts = []
    if len(everywhere):
        texts.append(
            tr(
                "Grid years dropped, with more than {days} days missing: {years}.",
                days=rule.max_missing_days,
                years=listing(everywhere, most=100),
            )
        )
    if len(somewhere):
        texts.append(
            tr(
                "Grid years dropped at some cells, with more than {days} days missing: {years}.",
                days=rule.max_missing_days,
                years=listing(somewhere, most=100),
            )
        )
    if not useful.all():
        texts.append(tr("Grid cells left out, with no usable year: {n}.", n=(~useful).sum()))
    return tuple(map(Note, texts))
