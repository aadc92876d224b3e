"""Tables of annual maxima or of statistics, whether of gauges or of grid cells."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..frequency.statistics import STATISTIC_COLUMNS
from ..messages import InputError, Note, Notes, listing, tr
from .columns import Columns

LMOMENTS = ("l1", "l2", "l3", "l4")
# A depth this little below zero is rounding, not a code for a missing reading.
ROUNDING_MM = 1e-3


def maxima_of(table: Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": table.years(),
            "duration_h": table.durations_h(),
            "rain_mm": table.numbers("rain_mm"),
        }
    )


def statistics_of(table: Columns) -> pd.DataFrame:
    given = {name: table.numbers(name) for name in STATISTIC_COLUMNS if table.has(name)}
    return pd.DataFrame({"duration_h": table.durations_h(), **given})


def usable_maxima(rows: pd.DataFrame, site: Sequence[str], name: str) -> tuple[pd.DataFrame, Notes]:
    """One depth per site, year and duration. ``site`` lists the columns that name a site."""
    keys = [*site, "year", "duration_h"]
    rows, empty = _without(rows, rows["rain_mm"].isna(), keys, tr("no depth is given"), False)
    rows, negative = _without(rows, rows["rain_mm"] < 0, keys, tr("the depth is negative"))
    rows, conflicts = _once(rows, keys, ["rain_mm"])
    return _not_empty(rows, name, (*empty, *negative, *conflicts))


def usable_statistics(
    rows: pd.DataFrame, site: Sequence[str], name: str, needed: Sequence[str] = LMOMENTS
) -> tuple[pd.DataFrame, Notes]:
    """One row per site and duration, with a value in each ``needed`` column."""
    keys = [*site, "duration_h"]
    reason = tr("one of {columns} is empty", columns=listing(needed))
    rows, empty = _without(rows, rows[list(needed)].isna().any(axis=1), keys, reason)
    impossible = (rows["l1"] <= 0) | (rows["l2"] < 0)
    rows, negative = _without(rows, impossible, keys, tr("l1 or l2 is not positive"))
    rows, conflicts = _once(rows, keys, needed)
    return _not_empty(rows, name, (*empty, *negative, *conflicts))


def _once(rows: pd.DataFrame, keys: list[str], values: Sequence[str]) -> tuple[pd.DataFrame, Notes]:
    rows = rows.drop_duplicates([*keys, *values])
    reason = tr("given more than once, with different values")
    return _without(rows, rows.duplicated(keys, keep=False), keys, reason)


def _without(
    rows: pd.DataFrame, bad: pd.Series, keys: list[str], reason: str, warning: bool = True
) -> tuple[pd.DataFrame, Notes]:
    if not bad.any():
        return rows, ()
    named = rows.loc[bad, [key for key in keys if key != "duration_h"]].drop_duplicates()
    labels = (" ".join(map(str, row)) for row in named.itertuples(index=False))
    text = tr("Rows left out ({reason}): {rows}.", reason=reason, rows=listing(labels))
    return rows[~bad], (Note(text, warning),)


def _not_empty(rows: pd.DataFrame, name: str, notes: Notes) -> tuple[pd.DataFrame, Notes]:
    if rows.empty:
        reasons = " ".join(note.text for note in notes)
        raise InputError(tr("No row of {name} can be used. {reasons}", name=name, reasons=reasons))
    return rows.reset_index(drop=True), notes
