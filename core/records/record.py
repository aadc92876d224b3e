"""One gauge's readings on a regular time axis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Callable

import numpy as np

from ..arrays import Array
from .years import YearRule

MINUTES_PER_DAY = 1440


@dataclass(frozen=True, eq=False)
class Record:
    """Depths in mm per time step, NaN where missing. ``start`` is the first step's stamp.

    ``filled`` is True at the steps that were estimated and not read; None if there are none.
    """

    start: np.datetime64
    step_minutes: int
    values: Array
    filled: Array | None = None

    @property
    def step(self) -> np.timedelta64:
        return np.timedelta64(self.step_minutes, "m")

    @property
    def times(self) -> Array:
        return self.start.astype("M8[m]") + np.arange(len(self.values)) * self.step

    def years(self, rule: YearRule) -> list[int]:
        """The years of record that overlap the time axis."""
        end = self.start + (len(self.values) - 1) * self.step
        first, last = (int(time.astype("M8[Y]").astype(int)) + 1970 for time in (self.start, end))
        spans = {year: rule.span(year) for year in range(first - 1, last + 1)}
        return [year for year, span in spans.items() if span[0] <= end and span[1] > self.start]

    def between(self, start: np.datetime64, end: np.datetime64) -> Array:
        """The steps stamped from ``start`` up to ``end``, with NaN outside the record."""
        first, stop = (int(-((self.start - time) // self.step)) for time in (start, end))
        values = np.full(stop - first, np.nan)
        low, high = max(first, 0), min(stop, len(self.values))
        if low < high:
            values[low - first : high - first] = self.values[low:high]
        return values


class LazyRecords(Mapping[str, Record]):
    """Records that are unpacked when asked for, so that one at a time can be in memory."""

    def __init__(self, names: Iterable[str], load: Callable[[str], Record]) -> None:
        self._names, self._load = dict.fromkeys(names), lru_cache(maxsize=1)(load)

    def __getitem__(self, name: str) -> Record:
        if name not in self._names:
            raise KeyError(name)
        return self._load(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
