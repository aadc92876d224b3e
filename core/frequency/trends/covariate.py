"""A yearly quantity, such as a climate index, that takes the place of time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...messages import InputError, listing, tr


@dataclass(frozen=True, eq=False)
class Covariate:
    """``values`` are finite, and indexed by ascending year."""

    name: str
    values: pd.Series


def covariate_from(table: pd.DataFrame, column: str) -> Covariate:
    """One series for all gauges. Rows without a value are skipped."""
    names = ("year", "annee", "année", "ano", "año")
    year = next((name for name in table if str(name).strip().lower() in names), None)
    if year is None or column not in table:
        text = tr(
            "The covariate table needs a column named year, and you must choose its column of "
            "values. It has: {columns}.",
            columns=listing(table.columns),
        )
        raise InputError(text)
    rows = pd.DataFrame({"year": _numbers(table[year]), "value": _numbers(table[column])})
    rows = rows[np.isfinite(rows).all(axis=1)].drop_duplicates()
    if rows["value"].nunique() < 2:
        raise InputError(tr("The covariate {name} must hold numbers that vary.", name=column))
    rows = rows.astype({"year": int})
    if len(repeated := rows["year"][rows["year"].duplicated()].unique()):
        text = tr(
            "The covariate {name} has several values in {years}. Keep one a year.",
            name=column,
            years=listing(repeated),
        )
        raise InputError(text)
    return Covariate(column, rows.set_index("year")["value"].sort_index())


def _numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column.astype(str).str.replace(",", "."), errors="coerce").astype(float)
