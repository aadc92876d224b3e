"""Several batch files as one series in time order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...messages import InputError, tr
from ...progress import Progress
from ...records.grid_maxima import DAY_MINUTES, Block
from .selection import Selection

_NOISE_MM = 0.005
_CHANGES_TO_JUDGE = 12


def read_steps(batches: Sequence[Selection], progress: Progress) -> Iterator[Block]:
    """Every time step once, from the first batch that holds it. Batches may interleave."""
    runs = list(_runs(batches))
    done, total = 0, sum(len(steps) for _, steps in runs)
    for batch, steps in runs:
        source, first = batch.source, steps.start
        check = _RunningTotalCheck(source.path.name)
        progress(done / total)
        for depths in source.read(steps, batch.rows, batch.columns):
            starts = source.starts[first : first + len(depths)]
            block = Block(starts, source.step_minutes, depths.reshape(len(depths), -1))
            check.see(block)
            yield block
            first, done = first + len(depths), done + len(depths)
            progress(done / total)


def _runs(batches: Sequence[Selection]) -> Iterator[tuple[Selection, range]]:
    """Stretches of consecutive steps of one file, in time order."""
    starts = [batch.source.starts for batch in batches]
    offsets = np.cumsum([0, *map(len, starts)])
    order = np.unique(np.concatenate(starts), return_index=True)[1]
    breaks = (np.diff(order) != 1) | np.isin(order[1:], offsets)
    for run in np.split(order, np.flatnonzero(breaks) + 1):
        file = int(np.searchsorted(offsets, run[0], side="right")) - 1
        yield batches[file], range(run[0] - offsets[file], run[-1] - offsets[file] + 1)


class _RunningTotalCheck:
    """Refuses ERA5-Land, whose attributes are ERA5's but whose values never fall within a day."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.rises = self.falls = 0

    def see(self, block: Block) -> None:
        if block.step_minutes == DAY_MINUTES or self.falls >= _CHANGES_TO_JUDGE:
            return
        days = block.starts.astype("M8[D]")
        changes = np.diff(block.rain_mm, axis=0)[days[1:] == days[:-1]]
        self.rises += np.count_nonzero(changes > _NOISE_MM)
        self.falls += np.count_nonzero(changes < -_NOISE_MM)
        if self.rises >= _CHANGES_TO_JUDGE and self.falls * 50 < self.rises:
            raise InputError(
                tr(
                    "{name} holds running totals since 00 UTC, as ERA5-Land does, and not the "
                    "rain of each hour. Give hourly ERA5 on single levels, or daily totals.",
                    name=self.name,
                )
            )
