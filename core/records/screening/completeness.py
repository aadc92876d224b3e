"""How much of each year, and of its wet season, was read."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import tr
from ..gauges import Gauges
from ..network import Network
from ..record import MINUTES_PER_DAY, Record
from ..years import YearRule
from .flags import Flag

COLUMNS = ["station", "year", "complete_percent", "missing_days", "wet_missing_days", "filled_days"]


def completeness(gauges: Gauges, rule: YearRule) -> pd.DataFrame:
    """A row per gauge and year. Years that come as maxima are listed without counts."""
    if not gauges.records:
        given = gauges.maxima if gauges.maxima is not None else pd.DataFrame(columns=COLUMNS)
        years = given[["station", "year"]].drop_duplicates().reset_index(drop=True)
        return years.reindex(columns=COLUMNS)
    network = Network.of(gauges)
    rows = [
        (name, *counts)
        for row, (name, record) in enumerate(gauges.records.items())
        for counts in _years(record, _wet_months(network, row), rule)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).round(2)


def wet_season_gaps(table: pd.DataFrame, rule: YearRule, most_days: float) -> Iterator[Flag]:
    """Years that the ordinary limit would keep, but that miss too much of the wet season."""
    failing = (table["wet_missing_days"] > most_days) & (
        table["missing_days"] <= rule.max_missing_days
    )
    for row in table[failing].itertuples():
        detail = tr("{days:g} days missing in the wet season", days=row.wet_missing_days)
        yield Flag(row.station, "wet_season_gaps", detail, rule.span(row.year))


def _wet_months(network: Network, row: int) -> Array:
    """Those at or above the gauge's average month, and those never read in full."""
    means = network.calendar(row).mean()
    return (~(means < means.mean())).to_numpy()


def _years(record: Record, wet: Array, rule: YearRule) -> Iterator[tuple[float, ...]]:
    step_days = record.step_minutes / MINUTES_PER_DAY
    filled = record.times[record.filled] if record.filled is not None else np.array([], "M8[m]")
    for year in record.years(rule):
        start, end = rule.span(year)
        missing = np.isnan(record.between(start, end))
        months = (start + np.flatnonzero(missing) * record.step).astype("M8[M]").astype(int) % 12
        counts = (missing.sum(), wet[months].sum(), ((filled >= start) & (filled < end)).sum())
        yield (year, 100 * (1 - missing.mean()), *(count * step_days for count in counts))
