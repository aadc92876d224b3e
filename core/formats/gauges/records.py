"""From rows of readings to one regular series per gauge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Array
from ...messages import InputError, Note, Notes, listing, tr
from ...progress import Progress
from ...records.record import MINUTES_PER_DAY, Record
from ..columns import Columns
from ..summaries import ROUNDING_MM

# Above the world record for one day (1825 mm, La Réunion, 1966): a code such as 8888 or 9999.
IMPOSSIBLE_MM = 2000.0


def time_column(table: Columns) -> str:
    """The name of the column of time stamps; empty if there is none."""
    return next((name for name in ("datetime", "date") if table.has(name)), "")


def read_records(
    tables: Sequence[Columns], names: Sequence[str], progress: Progress
) -> tuple[dict[str, Record], Notes]:
    """The records of these gauges. A reading that cannot be right becomes a gap, with a note."""
    parts: dict[str, list[tuple[Array, Array]]] = {name: [] for name in names}
    for table in tables:
        for name, minutes, depths in _by_station(table):
            if name in parts:
                parts[name].append((minutes, depths))
    records: dict[str, Record] = {}
    notes: list[Note] = []
    for name in progress.over(names):
        minutes, depths = map(np.concatenate, zip(*parts.pop(name)))
        try:
            records[name], found = _record(name, minutes, depths)
        except InputError as error:
            found = (Note(str(error), warning=True),)
        notes += found
    if not records:
        raise InputError(notes[-1].text)
    return records, tuple(notes)


def _by_station(table: Columns) -> Iterator[tuple[str, Array, Array]]:
    names, minutes = table.names(), table.minutes(time_column(table))
    depths = table.numbers("rain_mm")
    order = np.argsort(names.codes, kind="stable")
    for name, rows in zip(names.categories, np.split(order, np.bincount(names.codes).cumsum())):
        yield name, minutes[rows], depths[rows]


def _record(name: str, minutes: Array, depths: Array) -> tuple[Record, Notes]:
    step = _step_minutes(name, minutes)
    if step == MINUTES_PER_DAY:
        minutes = minutes - minutes % step
    start = minutes.min()
    slots = (minutes - start) // step
    negative, huge = depths < -ROUNDING_MM, depths > IMPOSSIBLE_MM
    valid = ~(negative | huge | np.isnan(depths))
    values = np.full(slots.max() + 1, np.nan)
    values[slots[valid]] = np.maximum(depths[valid], 0)
    conflicting = valid & (np.abs(values[slots] - depths) > ROUNDING_MM)
    values[slots[conflicting]] = np.nan
    faults = {
        tr("negative rain"): negative,
        tr("more than {limit:g} mm", limit=IMPOSSIBLE_MM): huge,
        tr("given more than once, with different depths"): conflicting,
    }
    notes = (_gap_note(name, why, minutes[bad], step) for why, bad in faults.items() if bad.any())
    return Record(np.datetime64(int(start), "m"), step, values), tuple(notes)


def _step_minutes(name: str, minutes: Array) -> int:
    """The commonest interval. Daily readings may be taken at any hour; others keep their step."""
    stamps = np.unique(minutes)
    intervals, counts = np.unique(np.diff(stamps), return_counts=True)
    step = int(intervals[counts.argmax()]) if len(intervals) else MINUTES_PER_DAY
    if step > MINUTES_PER_DAY * 0.75:
        return MINUTES_PER_DAY
    uneven = stamps[1:][np.diff(stamps) % step != 0]
    if len(uneven) or MINUTES_PER_DAY % step:
        raise InputError(
            tr(
                "{station} cannot be used: its time step of {step} minutes is irregular at "
                "{time}. Sum its readings to a fixed step that divides the day.",
                station=name,
                step=step,
                time=_stamps(uneven if len(uneven) else stamps, step)[0],
            )
        )
    return step


def _gap_note(name: str, reason: str, minutes: Array, step: int) -> Note:
    text = tr(
        "{station}: readings taken as missing ({reason}): {times}.",
        station=name,
        reason=reason,
        times=listing(_stamps(np.unique(minutes), step), most=4),
    )
    return Note(text, warning=True)


def _stamps(minutes: Array, step: int) -> Array:
    return minutes.astype("M8[m]").astype("M8[D]" if step == MINUTES_PER_DAY else "M8[m]")
