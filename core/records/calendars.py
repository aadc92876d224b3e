"""The calendars of climate models, whose days are carried by ordinary dates.

A no-leap day is its own date. So is a day of a 360-day year, except from 1 February to 30 March:
those 60 days are carried, in order, by 31 January to 31 March without 29 February.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array

DAY_MINUTES = 1440
STANDARD, NO_LEAP, DAYS_360 = "standard", "noleap", "360_day"

_COMMON_YEAR = [
    (month, day)
    for month, days in enumerate((31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31))
    for day in range(days)
]
# For each day of the year, the month and day (from 0) that carry it.
_CARRIERS = {
    NO_LEAP: np.array(_COMMON_YEAR),
    DAYS_360: np.array([(month, day) for month, day in _COMMON_YEAR if day < 30 or month < 3]),
}


def month_start_minutes(year: int, month: int, calendar: str) -> int:
    """Minutes from 1970 to the start of a month, on a calendar. Month 13 is next January."""
    years, month = divmod((year - 1970) * 12 + month - 1, 12)
    if calendar == STANDARD:
        return int(np.datetime64(years * 12 + month, "M").astype("M8[m]").astype(np.int64))
    days = 30 * month if calendar == DAYS_360 else _COMMON_YEAR.index((month, 0))
    return (years * len(_CARRIERS[calendar]) + days) * DAY_MINUTES


def stamps_of(minutes: Array, calendar: str) -> Array:
    """The ordinary dates that carry times counted in minutes from 1970 on a calendar."""
    if calendar == STANDARD:
        return minutes.astype("M8[m]")
    days, minute = np.divmod(minutes, DAY_MINUTES)
    years, day_of_year = np.divmod(days, len(_CARRIERS[calendar]))
    month, day = _CARRIERS[calendar][day_of_year].T
    stamps: Array = (years * 12 + month).astype("M8[M]").astype("M8[m]")
    stamps += (day * DAY_MINUTES + minute).astype("m8[m]")
    return stamps


def minutes_of(stamps: Array, calendar: str) -> Array:
    """The inverse of ``stamps_of``."""
    minutes = stamps.astype("M8[m]").astype(np.int64)
    if calendar == STANDARD:
        return minutes
    year, month, day = dates_of(stamps, STANDARD)
    day_of_year = np.searchsorted(_CARRIERS[calendar] @ (32, 1), (month - 1) * 32 + day - 1)
    days = (year - 1970) * len(_CARRIERS[calendar]) + day_of_year
    counted: Array = days * DAY_MINUTES + minutes % DAY_MINUTES
    return counted


def dates_of(stamps: Array, calendar: str) -> tuple[Array, Array, Array]:
    """The year, month and day that stamps stand for; 30 February is one on a 360-day calendar."""
    months = stamps.astype("M8[M]")
    years, month = np.divmod(months.astype(np.int64), 12)
    day = (stamps.astype("M8[D]") - months).astype(np.int64)
    if calendar == DAYS_360:
        month, day = np.divmod(minutes_of(stamps, calendar) // DAY_MINUTES % 360, 30)
    return years + 1970, month + 1, day + 1
