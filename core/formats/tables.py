"""Tables handed over by a front end, and the CSV files that Sirba writes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Union

import pandas as pd

# Apostrophes already there are guarded too, so that restoring is exact.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True, eq=False)
class Table:
    """A table that is already in memory, such as a QGIS layer. Messages call it by ``name``."""

    name: str
    frame: pd.DataFrame


Source = Union[Path, Table]


def csv_text(frame: pd.DataFrame) -> str:
    """CSV with 7 significant digits, in which no text can be taken for a formula."""
    safe = frame.apply(_guarded_column) if len(frame) else frame
    text = safe.rename(columns=_guarded).to_csv(
        index=False, float_format="%.7g", lineterminator="\n"
    )
    return str(text)


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write ``csv_text`` in UTF-8. The caller stages the file."""
    path.write_bytes(csv_text(frame).encode("utf-8"))


def restored(text: str) -> str:
    """A cell's text without the apostrophe that ``csv_text`` put before it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guarded_column(column: pd.Series) -> pd.Series:
    return column if pd.api.types.is_numeric_dtype(column) else column.map(_guarded)


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
