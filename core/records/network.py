"""Records side by side on one daily calendar, with their months and their neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Array
from ..spatial.ground import distances_m
from .gauges import Gauges
from .record import MINUTES_PER_DAY, Record

NEIGHBOUR_RADIUS_KM = 50.0
MOST_NEIGHBOURS = 8
MOST_MISSING_DAYS_IN_MONTH = 3


@dataclass(frozen=True, eq=False)
class Network:
    """``daily`` has a row per gauge and a column per day, over whole calendar years."""

    names: list[str]
    days: Array
    daily: Array

    @classmethod
    def of(cls, gauges: Gauges) -> Network:
        records = list(gauges.records.values())
        first = min(record.start for record in records).astype("M8[Y]")
        last = max(record.start + (len(record.values) - 1) * record.step for record in records)
        days = np.arange(first, last.astype("M8[Y]") + 1, dtype="M8[D]")
        daily = np.empty((len(records), len(days)))
        for row, record in enumerate(records):
            daily[row] = _daily_totals(record, days)
        return cls(list(gauges.records), days, daily)

    @cached_property
    def months(self) -> Array:
        return np.arange(self.days[0].astype("M8[M]"), self.days[-1].astype("M8[M]") + 1)

    @cached_property
    def month_starts(self) -> Array:
        """The column of each month's first day."""
        return np.searchsorted(self.days, self.months.astype("M8[D]"))

    @cached_property
    def missing_days(self) -> Array:
        """By gauge and month."""
        return np.array(
            [np.add.reduceat(np.isnan(row), self.month_starts, dtype=int) for row in self.daily]
        )

    @cached_property
    def totals(self) -> Array:
        """By gauge and month; NaN where more than a few days are missing."""
        sums = [np.add.reduceat(np.fmax(row, 0), self.month_starts) for row in self.daily]
        return np.where(self.missing_days <= MOST_MISSING_DAYS_IN_MONTH, sums, np.nan)

    def calendar(self, row: int) -> pd.DataFrame:
        """One gauge's monthly totals, with years down and months across."""
        return pd.DataFrame(self.totals[row].reshape(-1, 12))


def distances_km(gauges: Gauges, names: list[str]) -> Array:
    """Between each pair; infinite from a gauge to itself and where a place is unknown."""
    lonlat = gauges.stations.set_index("station").loc[names, ["lon", "lat"]].to_numpy(dtype=float)
    distances = distances_m(lonlat, lonlat) / 1000
    distances[np.isnan(distances)] = np.inf
    np.fill_diagonal(distances, np.inf)
    return distances


def neighbours(gauges: Gauges, names: list[str]) -> list[Array]:
    """For each gauge, the positions of the few nearest within the radius."""
    distances = distances_km(gauges, names)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :MOST_NEIGHBOURS]
    return [near[row[near] <= NEIGHBOUR_RADIUS_KM] for row, near in zip(distances, nearest)]


def _daily_totals(record: Record, days: Array) -> Array:
    """A day with any step missing is missing, as is every day if steps do not divide it."""
    if MINUTES_PER_DAY % record.step_minutes:
        return np.full(len(days), np.nan)
    steps = record.between(days[0].astype("M8[m]"), (days[-1] + 1).astype("M8[m]"))
    return steps.reshape(len(days), -1).sum(axis=1)
