"""What the user knows about their gauge files. Whatever is left as None is guessed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp850", "mac_roman")
SEPARATORS = (",", ";", "\t", "|", " ")
DECIMALS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")
LAYOUTS = (
    "long",
    "station_columns",
    "day_columns",
    "month_columns",
    "year_columns",
    "cdt",
    "ghcn",
    "rclimdex",
)
VARIABLES = ("rain", "discharge", "other")
UNITS = ("mm", "tenths_mm", "inches")


@dataclass(frozen=True)
class Hints:
    """``header_row`` counts from 1; 0 says that there is none. ``sheet`` and the columns are
    given by name (columns also by number, from 1). The separator " " is any run of spaces.

    Codes are written as in the file. They add to those that can never be a reading (``-99``,
    ``--``, ``tr``) and replace the guesses about 888, 999 and the like: ``()`` says that these
    are real depths. The trace code ``"blank"`` says that an empty cell is a dry day.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    layout: str | None = None
    header_row: int | None = None
    sheet: str | None = None
    variable: str | None = None
    value_column: str | None = None
    station_column: str | None = None
    station_name: str | None = None
    unit: str | None = None
    missing_codes: Sequence[str] | None = None
    trace_codes: Sequence[str] | None = None


NO_HINTS = Hints()
