"""Gaps filled from neighbours by inverse distance squared, as in Onyutha and Willems."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..messages import InputError, Note, tr
from ..progress import SILENT, Progress
from .gauges import Gauges
from .network import MOST_NEIGHBOURS, NEIGHBOUR_RADIUS_KM, distances_km
from .record import Record
from .years import CALENDAR_YEAR, YearRule

SHORTEST_DISTANCE_KM = 0.01


def fill_gaps(
    gauges: Gauges,
    radius_km: float = NEIGHBOUR_RADIUS_KM,
    rule: YearRule = CALENDAR_YEAR,
    progress: Progress = SILENT,
) -> Gauges:
    """Fill years that are at least half read, from real readings at the same time step."""
    if not gauges.records or gauges.variable != "rain":
        raise InputError(tr("Only rainfall records can be filled. Turn gap filling off."))
    names, records = list(gauges.records), list(gauges.records.values())
    distances, filled = distances_km(gauges, names), {}
    for row, record in progress.over(list(enumerate(records))):
        donors = [
            (records[at], distances[row, at])
            for at in np.argsort(distances[row], kind="stable")
            if distances[row, at] <= radius_km and records[at].step_minutes == record.step_minutes
        ]
        filled[names[row]] = _filled(record, donors, rule)
    counts = [
        np.isnan(old.values).sum() - np.isnan(new.values).sum()
        for old, new in zip(records, filled.values())
    ]
    return replace(gauges, records=filled, notes=(*gauges.notes, _note(counts, radius_km)))


def _filled(record: Record, donors: list[tuple[Record, float]], rule: YearRule) -> Record:
    """Each gap takes the nearest few donors that were read then."""
    gaps = np.flatnonzero(np.isnan(record.values) & _fillable(record, rule))
    if not len(gaps):
        return record
    total, weight, used = np.zeros((3, len(gaps)))
    end = record.start + len(record.values) * record.step
    for donor, distance_km in donors:
        depths = _measured(donor).between(record.start, end)[gaps]
        read = ~np.isnan(depths) & (used < MOST_NEIGHBOURS)
        share = read / max(distance_km, SHORTEST_DISTANCE_KM) ** 2
        total, weight, used = total + share * np.nan_to_num(depths), weight + share, used + read
    if not (found := weight > 0).any():
        return record
    values = record.values.astype(float)
    marks = np.zeros(len(values), dtype=bool) if record.filled is None else record.filled.copy()
    values[gaps[found]], marks[gaps[found]] = (total[found] / weight[found]).round(2), True
    return replace(record, values=values, filled=marks)


def _measured(record: Record) -> Record:
    if record.filled is None:
        return record
    return replace(record, values=np.where(record.filled, np.nan, record.values))


def _fillable(record: Record, rule: YearRule) -> Array:
    allowed, times = np.zeros(len(record.values), dtype=bool), record.times
    measured = _measured(record)
    for year in record.years(rule):
        first, stop = np.searchsorted(times, np.array(rule.span(year)))
        allowed[first:stop] = np.isnan(measured.between(*rule.span(year))).mean() <= 0.5
    return allowed


def _note(counts: list[int], radius_km: float) -> Note:
    if not any(counts):
        text = tr(
            "Nothing was filled: no gap, in a year at least half read, has a reading at a located "
            "gauge within {radius:g} km.",
            radius=radius_km,
        )
    else:
        text = tr(
            "{count} readings at {gauges} gauges were filled from neighbours, and are marked as "
            "filled. Averaging flattens storms, so the maxima of filled years may be too low.",
            count=sum(counts),
            gauges=np.count_nonzero(counts),
        )
    return Note(text, warning=True)
