"""A sheet of text cells, kept lean: each distinct text of a column is stored and converted once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Array
from .tables import restored


@dataclass(frozen=True, eq=False)
class Cells:
    """One column: ``texts[codes[row]]`` is a cell, trimmed, and empty where there is nothing."""

    codes: Array
    texts: Sequence[str]

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Cells:
        column = cells if isinstance(cells, pd.Series) else pd.Series(list(cells), dtype=object)
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, distinct = column.cat.codes.to_numpy(), column.cat.categories
        else:
            codes, distinct = pd.factorize(column)
        if (codes < 0).any():
            codes = np.where(codes < 0, len(distinct), codes)
        return cls(codes, [*map(cell_text, distinct), ""])

    def __getitem__(self, row: int) -> str:
        return str(self.texts[self.codes[row]])

    def take(self, rows: Any) -> Cells:
        """These rows, and only their texts, in order of appearance."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        codes = self.codes[rows]
        used = pd.unique(codes)
        renumbered = np.zeros(len(self.texts), dtype=codes.dtype)
        renumbered[used] = np.arange(len(used))
        return Cells(renumbered[codes], [self.texts[code] for code in used])

    def map(self, convert: Callable[[str], Any], dtype: Any = bool) -> Array:
        return np.array([convert(text) for text in self.texts], dtype=dtype)[self.codes]

    def filled_down(self) -> Cells:
        """Empty cells take the text above, as merged cells show it."""
        if all(self.texts):
            return self
        rows = np.where(self.map(bool), np.arange(len(self.codes)), 0)
        return self.take(np.maximum.accumulate(rows))

    def categorical(self) -> pd.Categorical:
        merged, texts = pd.factorize(np.array(self.texts, dtype=object))
        codes = merged.astype(np.int32)[self.codes]
        return pd.Categorical.from_codes(codes, pd.Index(texts, dtype=object))


@dataclass(frozen=True, eq=False)
class Sheet:
    """``tab`` is its name in a workbook of several sheets; ``how`` says how text was decoded."""

    file: str
    columns: list[Cells]
    tab: str = ""
    how: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.file} [{self.tab}]" if self.tab else self.file

    @property
    def height(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]


def cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return restored(cell.strip().strip("\ufeff\u200b\x1a"))
    if pd.isna(cell):
        return ""
    # A layer's whole numbers become floats beside a NULL: station 7.0 is station 7.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
