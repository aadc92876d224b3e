"""Months filled with zeros in place of a gap, and months typed twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...messages import listing, tr
from ..network import Network
from .flags import Flag

FEWEST_YEARS = 5
WET_MONTH_MM = 100.0
# Rain that the month nearly always brings, and that neighbours must have had.
RELIABLE_MM = 40.0
FEWEST_DISTINCT_DEPTHS = 4


def dry_months(network: Network, row: int, near: Array) -> Iterator[Flag]:
    """No rain in a month that is reliably wet, unless the neighbours were dry too."""
    totals = network.totals[row]
    for at in np.flatnonzero(_reliably_wet(totals) & (totals == 0)).tolist():
        around = _known(network.totals[near, at])
        if len(around) and np.median(around) < RELIABLE_MM:
            continue
        usual_mm = np.median(_known(totals[at % 12 :: 12]))
        detail = tr("no rain in a month that usually has {usual:.0f} mm", usual=usual_mm)
        yield _flag(network, row, at, "dry_month", detail)


def repeated_months(network: Network, row: int) -> Iterator[Flag]:
    """Months whose first 28 days agree. Nothing tells the copy, so each is flagged."""
    wet = np.flatnonzero(network.totals[row] > 0)
    depths = np.fmax(network.daily[row][network.month_starts[wet, None] + np.arange(28)], 0)
    varied = (np.diff(np.sort(depths), axis=1) > 0).sum(axis=1) >= FEWEST_DISTINCT_DEPTHS
    alike = defaultdict(list)
    for at, days in zip(wet[varied].tolist(), depths[varied]):
        alike[days.tobytes()].append(at)
    for group in (group for group in alike.values() if len(group) > 1):
        for at in group:
            others = listing(network.months[other] for other in group if other != at)
            detail = tr("the same readings as {months}", months=others)
            yield _flag(network, row, at, "repeated_month", detail)


def _reliably_wet(totals: Array) -> Array:
    """Judged on the months that had rain, so that false zeros do not hide one another."""
    wet = np.zeros(12, dtype=bool)
    for month in np.unique(np.flatnonzero(totals == 0) % 12):
        known = _known(totals[month::12])
        rainy = np.sort(known[known > 0])
        if len(rainy) >= max(FEWEST_YEARS, 0.75 * len(known)):
            low, middle = rainy[len(rainy) // 10], rainy[len(rainy) // 2]
            wet[month] = middle >= WET_MONTH_MM and low >= RELIABLE_MM
    return np.tile(wet, len(totals) // 12)


def _known(values: Array) -> Array:
    return values[~np.isnan(values)]


def _flag(network: Network, row: int, at: int, kind: str, detail: str) -> Flag:
    span = (network.months[at].astype("M8[D]"), (network.months[at] + 1).astype("M8[D]"))
    return Flag(network.names[row], kind, detail, span, rain_mm=network.totals[row, at])
