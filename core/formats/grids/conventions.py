"""What a file's time values and units mean. Whatever could be misread is refused."""

from __future__ import annotations

import re

import numpy as np

from ...arrays import Array
from ...messages import InputError, tr
from ...records.calendars import DAY_MINUTES, DAYS_360, NO_LEAP, STANDARD, month_start_minutes

_MINUTES = {"s": 1 / 60, "sec": 1 / 60, "second": 1 / 60, "minute": 1, "h": 60, "hr": 60}
_MINUTES |= {"hour": 60, "d": DAY_MINUTES, "day": DAY_MINUTES}
_DEPTH_MM = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "kgm-2": 1.0, "kg/m2": 1.0}
_TIME_UNIT = re.compile(
    r"(second|minute|hour|day)s? since (\d{1,4})-(\d\d?)-(\d\d?)"
    r"(?:[ t](\d\d?)(?::(\d\d?))?(?::0[0.]*)?)? ?(?:z|utc|\+?00?:?00)?"
)
# IMERG calls its ordinary dates "julian"; from 1901 to 2099 the two count days alike.
_CALENDARS = dict.fromkeys(("", STANDARD, "gregorian", "proleptic_gregorian", "julian"), STANDARD)
_CALENDARS |= {NO_LEAP: NO_LEAP, "no_leap": NO_LEAP, "365_day": NO_LEAP, DAYS_360: DAYS_360}
# Before these years, an origin is a Julian date that differs from the ordinary one.
_FIRST_ORIGIN = {"": 1583, STANDARD: 1583, "gregorian": 1583, "julian": 1901}
_MOST_MINUTES = 10_000 * 366 * DAY_MINUTES


def decode_times(values: Array, unit: str, calendar: str, name: str) -> tuple[Array, str]:
    """CF time values as minutes from 1970, and the calendar on which they are counted."""
    calendar = calendar.lower()
    if calendar not in _CALENDARS:
        raise InputError(
            tr(
                "{name} uses the {calendar} calendar. Give a file with the ordinary, the no-leap "
                "or the 360-day calendar.",
                name=name,
                calendar=calendar,
            )
        )
    match = _TIME_UNIT.fullmatch(unit.strip().lower())
    minutes = values.astype(float) * (_MINUTES[match[1]] if match else np.nan)
    if (
        match is None
        or int(match[2]) < _FIRST_ORIGIN.get(calendar, 0)
        or not (np.abs(minutes) < _MOST_MINUTES).all()
    ):
        raise InputError(
            tr(
                "The dates of {name}, in '{unit}', cannot be read. Save them in a unit such as "
                "'hours since 1900-01-01'.",
                name=name,
                unit=unit,
            )
        )
    year, month, day, hour, minute = (int(part or 0) for part in match.groups()[1:])
    origin = month_start_minutes(year, month, _CALENDARS[calendar])
    origin += ((day - 1) * 24 + hour) * 60 + minute
    return origin + np.rint(minutes).astype(np.int64), _CALENDARS[calendar]


def rain_unit(unit: str, name: str) -> tuple[float, float | None]:
    """The millimetres in a value of 1 and, for a rate, the minutes in which they fall."""
    spelling = re.sub(r"[\s*^.()]", "", unit.lower())
    for depth, depth_mm in _DEPTH_MM.items():
        if spelling == depth:
            return depth_mm, None
        for period, minutes in _MINUTES.items():
            if spelling in (f"{depth}/{period}", f"{depth}{period}-1"):
                return depth_mm, minutes
    if not unit:
        text = tr(
            "{name} does not state its unit. Give it with --grid-unit: m, mm, mm/day or "
            "kg m-2 s-1.",
            name=name,
        )
        raise InputError(text)
    raise InputError(
        tr(
            "The rainfall unit of {name}, '{unit}', is unknown. Choose rainfall in m, mm, mm/day "
            "or kg m-2 s-1 with --grid-variable, or correct the unit.",
            name=name,
            unit=unit,
        )
    )
