"""Open a tidy table: one header row, then one observation per row."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

import pandas as pd

from ..messages import InputError, tr
from .columns import Columns
from .tables import Source, Table
from .vectors import read_layer

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".gz")


def read_columns(source: Source) -> Columns:
    """A text file (gzipped or not), a vector file or a table in memory, with at least one row."""
    if isinstance(source, Table):
        table = Columns.of(source.name, source.frame.reset_index(drop=True))
    elif source.suffix.lower() in TEXT_SUFFIXES:
        table = _read_text(source)
    else:
        table = Columns.of(source.name, read_layer(source))
    if table.frame.empty:
        raise _empty(table.name)
    return table


def _read_text(path: Path) -> Columns:
    if not path.exists():
        raise InputError(tr("The file {path} does not exist. Check its name.", path=path))
    try:
        try:
            return _parse(path, "utf-8-sig")
        except UnicodeDecodeError:
            return _parse(path, "cp1252")
    except pd.errors.EmptyDataError:
        raise _empty(path.name) from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise InputError(
            tr(
                "Cannot read {name} ({reason}). Save it as CSV in UTF-8, with one header row and "
                "as many values on each line as there are columns.",
                name=path.name,
                reason=str(error).strip(),
            )
        ) from error


def _parse(path: Path, encoding: str) -> Columns:
    """Cells are kept as categories of text: each distinct one is stored and converted once."""
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rb") as file:
        separator = max(",;\t", key=file.readline().decode(encoding).count)
    # The header is read as a row, so that a longer line is an error and not a silent shift.
    rows = pd.read_csv(
        path,
        sep=separator,
        header=None,
        dtype="category",
        na_filter=False,
        skip_blank_lines=False,
        encoding=encoding,
    )
    frame = rows.iloc[1:].set_axis(list(rows.iloc[0]), axis=1)
    frame = frame[frame.ne("").any(axis=1)]
    return Columns.of(path.name, frame, decimal_comma=separator != ",")


def _empty(name: str) -> InputError:
    return InputError(tr("{name} has no rows. Choose another table.", name=name))
