"""Open a tidy table: one header row, then one observation per row."""

from __future__ import annotations

import pandas as pd

from ..messages import InputError, tr
from .cellgrid import Sheet
from .columns import Columns
from .sheets import read_sheets
from .tables import Source, Table


def read_columns(source: Source) -> Columns:
    """A file's first sheet, or a table in memory, with at least one row."""
    if isinstance(source, Table):
        table = Columns.of(source.name, source.frame.reset_index(drop=True))
    else:
        table = _under_first_row(read_sheets(source)[0])
    if table.frame.empty:
        raise no_rows(table.name)
    return table


def _under_first_row(sheet: Sheet) -> Columns:
    if not sheet.height:
        raise no_rows(sheet.name)
    rows = pd.DataFrame(dict(enumerate(column.categorical() for column in sheet.columns)))
    header = sheet.row(0)
    if not header[-1] and sheet.how.get("separator") == ",":
        raise too_many_cells(sheet.name, int(sheet.columns[-1].map(bool).argmax()))
    frame = rows.iloc[1:].set_axis(header, axis=1)
    frame = frame[frame.ne("").any(axis=1)]
    return Columns.of(sheet.name, frame, decimal_comma=sheet.how.get("separator") != ",")


def no_rows(name: str) -> InputError:
    return InputError(tr("{name} has no rows. Choose another table.", name=name))


def too_many_cells(name: str, row: int) -> InputError:
    return InputError(
        tr(
            "{name}, line {line} has more cells than the header. Name every column; if the "
            "decimal mark is a comma, separate columns with semicolons.",
            name=name,
            line=row + 1,
        )
    )
