"""What a file's time stamps and units mean. Whatever could be misread is refused."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import Array
from ...messages import InputError, tr
from ...records.durations import duration_label
from ...records.grid_maxima import DAY_MINUTES

_MINUTES = {"s": 1 / 60, "second": 1 / 60, "minute": 1, "h": 60, "hr": 60, "hour": 60}
_MINUTES |= {"d": DAY_MINUTES, "day": DAY_MINUTES}
_DEPTH_MM = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "kgm-2": 1.0, "kg/m2": 1.0}
_TIME_UNIT = re.compile(
    r"(second|minute|hour|day)s? since (\d{1,4})-(\d\d?)-(\d\d?)"
    r"(?:[ t](\d\d?)(?::(\d\d?))?(?::0[0.]*)?)? ?(?:z|utc|\+?00?:?00)?"
)


def decode_times(values: Array, unit: str, calendar: str, name: str) -> Array:
    """CF time values as dates, to the minute."""
    if calendar.lower() not in ("", "standard", "gregorian", "proleptic_gregorian"):
        raise InputError(
            tr(
                "{name} uses the {calendar} calendar. Give a file with the ordinary calendar.",
                name=name,
                calendar=calendar,
            )
        )
    match = _TIME_UNIT.fullmatch(unit.strip().lower())
    # Before the Gregorian reform, the standard calendar counts Julian days.
    julian = match and int(match[2]) < 1583 and calendar != "proleptic_gregorian"
    if match is None or julian or not (np.abs(values) < 1e12).all():
        raise InputError(
            tr(
                "The dates of {name}, in '{unit}', cannot be read. Save them in a unit such as "
                "'hours since 1900-01-01'.",
                name=name,
                unit=unit,
            )
        )
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[1:])
    origin = np.datetime64((year - 1970) * 12 + month - 1, "M").astype("M8[m]")
    minutes = values.astype(float) * _MINUTES[match[1]] + ((day - 1) * 24 + hour) * 60 + minute
    stamps: Array = origin + np.rint(minutes).astype(np.int64).astype("m8[m]")
    return stamps


def time_step_minutes(stamps: Array, name: str) -> int:
    """An hour or a day. ERA5 every few hours is a sample of its hours, and not their total."""
    minutes = np.unique(stamps).astype(np.int64)
    if len(minutes) < 2:
        raise InputError(
            tr("{name} has fewer than two time steps. Give hourly or daily series.", name=name)
        )
    step = int(np.diff(minutes).min())
    if step >= 27 * DAY_MINUTES:
        raise InputError(
            tr(
                "{name} holds monthly means or totals, which say nothing of the wettest day. "
                "Download hourly or daily data.",
                name=name,
            )
        )
    hours = len(np.unique(minutes // 60 % 24))
    if 60 <= step < DAY_MINUTES and hours < min(24, len(minutes)):
        raise InputError(
            tr(
                "{name} holds only some hours of each day ({hours} of 24), so daily totals "
                "would be too low. Download all 24 hours.",
                name=name,
                hours=hours,
            )
        )
    if step not in (60, DAY_MINUTES):
        raise InputError(
            tr(
                "{name} has a time step of {step}. Give hourly or daily data.",
                name=name,
                step=duration_label(step / 60),
            )
        )
    return step


def step_starts(stamps: Array, step_minutes: int) -> Array:
    """A daily value belongs to its date; an hourly one, to the hour that its stamp ends or cuts."""
    if step_minutes == DAY_MINUTES:
        return stamps.astype("M8[D]").astype("M8[m]")
    return (stamps - np.timedelta64(1, "m")).astype("M8[h]").astype("M8[m]")


def millimetres_per_unit(unit: str, step_minutes: int, name: str) -> float:
    """The depth in one step of a stored value of 1, be it a depth or a rate."""
    spelling = re.sub(r"[\s*^.]", "", unit.lower())
    for depth, depth_mm in _DEPTH_MM.items():
        if spelling == depth:
            return depth_mm
        for period, minutes in _MINUTES.items():
            if spelling in (f"{depth}/{period}", f"{depth}{period}-1"):
                return depth_mm * step_minutes / minutes
    raise InputError(
        tr(
            "The rainfall unit of {name}, '{unit}', is missing or unknown. Set its 'units' "
            "attribute to m, mm, mm/day or kg m-2 s-1.",
            name=name,
            unit=unit,
        )
    )
