"""Several batch files as one series in time order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...progress import Progress
from ...records.calendars import stamps_of
from ...records.grid_maxima import Block
from .selection import Selection
from .timing import Timing

# Beyond these depths in one step, a value is an undeclared code for "missing".
_LEAST_MM, _MOST_MM = -0.5, 5000.0


@dataclass(frozen=True)
class Batch:
    """One file: which of its cells to read, and what its values mean."""

    cells: Selection
    timing: Timing


def read_steps(
    batches: Sequence[Batch], progress: Progress, minutes: range | None = None
) -> Iterator[Block]:
    """Every time step once, from the first batch that holds it. Batches may interleave.

    ``minutes`` keeps only the steps that start within it.
    """
    runs = list(_runs(batches, minutes))
    done, total = 0, sum(len(steps) for _, steps in runs)
    for batch, steps in runs:
        cells, timing, first = batch.cells, batch.timing, steps.start
        calendar = cells.source.calendar
        progress(done / total)
        for values in cells.source.read(steps, cells.rows, cells.columns):
            depths = values.reshape(len(values), -1)[:, cells.kept]
            depths *= timing.unit_mm
            if np.fmin.reduce(depths, None) < _LEAST_MM or np.fmax.reduce(depths, None) > _MOST_MM:
                depths[(depths < _LEAST_MM) | (depths > _MOST_MM)] = np.nan
            starts = stamps_of(timing.starts[first : first + len(depths)], calendar)
            yield Block(starts, timing.step_minutes, depths, calendar)
            first, done = first + len(depths), done + len(depths)
            progress(done / total)


def _runs(batches: Sequence[Batch], minutes: range | None) -> Iterator[tuple[Batch, range]]:
    """Stretches of consecutive steps of one file, in time order."""
    starts = [batch.timing.starts for batch in batches]
    offsets = np.cumsum([0, *map(len, starts)])
    times, order = np.unique(np.concatenate(starts), return_index=True)
    if minutes is not None:
        order = order[(times >= minutes.start) & (times < minutes.stop)]
    if not len(order):
        return
    breaks = (np.diff(order) != 1) | np.isin(order[1:], offsets)
    for run in np.split(order, np.flatnonzero(breaks) + 1):
        file = int(np.searchsorted(offsets, run[0], side="right")) - 1
        yield batches[file], range(run[0] - offsets[file], run[-1] - offsets[file] + 1)
