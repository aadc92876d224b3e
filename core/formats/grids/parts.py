"""The unit of work: some consecutive years of one tile. It runs here or on a cluster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...progress import SILENT, Progress
from ...records.calendars import DAY_MINUTES, dates_of, stamps_of
from ...records.grid_maxima import maxima_by_year, year_minutes
from ...records.years import YearRule
from .reader import Grid
from .series import Batch
from .tiles import Tile


@dataclass(frozen=True)
class Part:
    """``grid`` is limited to its years, but not yet to its tile."""

    grid: Grid
    tile: Tile
    years: Sequence[int]
    durations_h: Sequence[float]
    rule: YearRule

    def maxima(self, progress: Progress = SILENT) -> Iterator[tuple[int, Array]]:
        """Each year's maxima by duration and cell, as soon as the year has been read."""
        grid = replace(self.grid, batches=[self.tile.of(batch) for batch in self.grid.batches])
        whole_days = all(duration_h % 24 == 0 for duration_h in self.durations_h)
        blocks = grid.days(progress) if whole_days else grid.steps(progress)
        unread = set(self.years)
        for year, depths in maxima_by_year(blocks, self.durations_h, self.rule, grid.name):
            if year in unread:
                unread.remove(year)
                yield year, depths
        for year in unread:
            yield year, np.full((len(self.durations_h), len(self.tile.cells)), np.nan)


def grid_years(grid: Grid, rule: YearRule) -> list[int]:
    """The years of record of which the files hold any step."""
    starts = np.concatenate([batch.timing.starts for batch in grid.batches])
    days = np.unique((starts - _day_start_minutes(grid)) // DAY_MINUTES)
    calendar = grid.batches[0].cells.source.calendar
    year, month, _ = dates_of(stamps_of(days * DAY_MINUTES, calendar), calendar)
    years: list[int] = np.unique(rule.year_of(year, month)[rule.in_season(month)]).tolist()
    return years


def during(grid: Grid, years: Sequence[int], rule: YearRule) -> Grid:
    """The files and the steps that these years need. A running total needs the one before."""
    first = grid.batches[0]
    spans = [year_minutes(rule, year, first.cells.source.calendar) for year in years]
    shift, lead = _day_start_minutes(grid), first.timing.step_minutes * grid.running
    minutes = range(spans[0].start + shift - lead, spans[-1].stop + shift)
    batches = [batch for batch in grid.batches if _meets(batch, minutes)]
    return replace(grid, batches=batches, minutes=minutes)


def _meets(batch: Batch, minutes: range) -> bool:
    starts = batch.timing.starts
    return bool(starts.min() < minutes.stop and starts.max() >= minutes.start)


def _day_start_minutes(grid: Grid) -> int:
    daily = grid.batches[0].timing.step_minutes == DAY_MINUTES
    return 0 if daily else grid.hints.day_start_hour * 60
