"""An observed storm, as its largest depth over each duration."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from ..arrays import Array
from ..messages import InputError, Note, Notes, listing, tr
from ..records.durations import duration_label, parse_durations
from ..records.record import Record
from ..records.windows import steps_per_window, window_maxima
from .design_places import numbers, require_columns

USUAL_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 7200, 14400)
_DEPTH = re.compile(r"(\d[\d.]*\s*[a-z]+)\s*[=:]\s*(\d+(?:[.,]\d+)?)\s*(?:mm)?(?:[,;\s]+|$)")


@dataclass(frozen=True, eq=False)
class Observed:
    """``depths_mm`` is keyed by the duration in hours."""

    depths_mm: dict[float, float]
    notes: Notes = ()


def typed_storm(text: str) -> Observed:
    """From a list such as ``1h=45; 1d=120,5``."""
    lowered = text.strip().lower()
    pairs = _DEPTH.findall(lowered)
    depths_mm = {parse_durations(span)[0]: float(mm.replace(",", ".")) for span, mm in pairs}
    if not pairs or _DEPTH.sub("", lowered) or len(depths_mm) < len(pairs):
        raise InputError(
            tr(
                "Cannot read '{text}'. Give each duration once, with its depth in mm, such as "
                "1h=45; 1d=120.",
                text=text,
            )
        )
    depths_mm = dict(sorted(depths_mm.items()))
    falls = (np.diff(list(depths_mm.values())) < 0).any()
    warning = Note(tr("A longer duration has a smaller depth. Check the depths."), warning=True)
    return Observed(depths_mm, (warning,) if falls else ())


def tabled_storm(frame: pd.DataFrame, durations_h: Sequence[float] = ()) -> Observed:
    """From a hyetograph of equal steps that follow each other."""
    columns = ["start_h", "end_h", "rain_mm"]
    remedy = tr("Give a row for each step, dry ones too, all of one length and in hours.")
    require_columns(frame, columns, remedy)
    start_h, end_h, rain_mm = numbers(frame, columns).sort_values("start_h").to_numpy().T
    minutes = np.round(60 * np.append(end_h - start_h, np.diff(start_h)))
    if not len(minutes) or not (minutes[0] > 0 and (minutes == minutes[0]).all()):
        raise InputError(f"{tr('The steps of the hyetograph are uneven or missing.')} {remedy}")
    return _maxima(rain_mm, int(minutes[0]), durations_h, tr("The hyetograph"))


def recorded_storm(
    record: Record, name: str, first: str, last: str = "", durations_h: Sequence[float] = ()
) -> Observed:
    """From a gauge's readings dated ``first`` to ``last``, both days included."""
    start, end = _day(first), _day(last or first) + np.timedelta64(1, "D")
    if end <= start:
        raise InputError(tr("The storm's last day comes before its first. Swap them."))
    if end <= record.start or start > record.times[-1]:
        span = record.times[[0, -1]].astype("M8[D]")
        text = tr(
            "The record of {name} runs from {first} to {last}. Choose days within it.",
            name=name,
            first=span[0],
            last=span[1],
        )
        raise InputError(text)
    return _maxima(record.between(start, end), record.step_minutes, durations_h, name)


def _day(text: str) -> np.datetime64:
    try:
        return np.datetime64(datetime.strptime(text.strip(), "%Y-%m-%d"), "m")
    except ValueError:
        message = tr("'{text}' is not a date. Write it as 2009-09-01.", text=text)
        raise InputError(message) from None


def _maxima(values: Array, step_minutes: int, durations_h: Sequence[float], name: str) -> Observed:
    values = np.where(values >= 0, values, np.nan)
    length = len(values) * step_minutes
    usual = {m for m in USUAL_MINUTES if m % step_minutes == 0 and m <= length} | {step_minutes}
    hours = np.array(durations_h or [minutes / 60 for minutes in sorted(usual)])
    depths_mm = window_maxima(values, steps_per_window(list(hours), step_minutes, name))
    known, notes = np.isfinite(depths_mm), []
    if not known.any():
        text = tr(
            "{name} has no run of readings as long as {duration} in this storm. Check its dates.",
            name=name,
            duration=duration_label(hours[0]),
        )
        raise InputError(text)
    if gaps := int(np.isnan(values).sum()):
        text = tr("{count} readings are missing: the storm may have been rarer.", count=gaps)
        notes.append(Note(text, warning=True))
    if not known.all():
        text = tr(
            "Left out, as longer than any run of the storm's readings: {durations}.",
            durations=listing(map(duration_label, hours[~known])),
        )
        notes.append(Note(text, warning=True))
    return Observed(dict(zip(hours[known].tolist(), depths_mm[known].tolist())), tuple(notes))
