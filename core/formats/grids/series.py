"""Several batch files as one series in time order."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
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
    starts = [batch.timing.starts[steps.start : steps.stop] for batch, steps in runs]
    times, done = np.concatenate(starts or [np.array([])]), 0
    progress(0)
    with closing(_read_ahead(runs)) as reads:
        for batch, pieces in reads:
            calendar = batch.cells.source.calendar
            for values in pieces:
                stamps = stamps_of(times[done : done + len(values)], calendar)
                yield Block(stamps, batch.timing.step_minutes, _depths(values, batch), calendar)
                done += len(values)
                progress(done / len(times))


def _read_ahead(
    runs: list[tuple[Batch, range]],
) -> Generator[tuple[Batch, Iterable[Array]], None, None]:
    """A thread inflates the next read while this one is used. GDAL is never called twice at once.

    Files are opened outside the thread, where HDF5 would print its harmless errors.
    """
    ready = None
    with ThreadPoolExecutor(1) as thread:
        for batch, steps in runs:
            for read in batch.cells.source.read(steps, batch.cells.rows, batch.cells.columns):
                coming = thread.submit(read)
                if ready:
                    yield ready
                ready = batch, coming.result()
    if ready:
        yield ready


def _depths(values: Array, batch: Batch) -> Array:
    depths: Array = values.reshape(len(values), -1)[:, batch.cells.kept]
    depths *= batch.timing.unit_mm
    if np.fmin.reduce(depths, None) < _LEAST_MM or np.fmax.reduce(depths, None) > _MOST_MM:
        depths[(depths < _LEAST_MM) | (depths > _MOST_MM)] = np.nan
    return depths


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
