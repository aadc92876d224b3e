"""Cutting a grid's cells into tiles that follow the chunks of its files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from .series import Batch

_MOST_CELLS = 2**17
_VALUES_OF_A_TILE = 2**23


@dataclass(frozen=True)
class Tile:
    """Positions among the chosen rows, columns and cells, and which of its own are ``kept``."""

    rows: Array
    columns: Array
    cells: Array
    kept: Array | slice

    def of(self, batch: Batch) -> Batch:
        rows, columns = batch.cells.rows[self.rows], batch.cells.columns[self.columns]
        return replace(
            batch, cells=replace(batch.cells, rows=rows, columns=columns, kept=self.kept)
        )


def tiles(batches: Sequence[Batch], values: int | None = None) -> list[Tile]:
    """Tiles that hold about ``values`` in the time that one chunk spans.

    Files chunked by time step give wide tiles, and files chunked by series narrow ones.
    """
    cells = usual_batch(batches).cells
    steps, chunk_rows, chunk_columns = cells.source.chunk
    least = min(chunk_rows, len(cells.rows)), min(chunk_columns, len(cells.columns))
    most = min(_MOST_CELLS, max((values or _VALUES_OF_A_TILE) // steps, least[0] * least[1]))
    columns = _groups(cells.columns, chunk_columns, max(least[1], most // least[0]))
    rows = _groups(cells.rows, chunk_rows, max(1, most // max(map(len, columns))))
    numbers = np.full(len(cells.rows) * len(cells.columns), -1)
    numbers[cells.kept] = np.arange(len(numbers[cells.kept]))
    numbers = numbers.reshape(len(cells.rows), -1)
    found = []
    for in_rows in rows:
        for in_columns in columns:
            own = numbers[np.ix_(in_rows, in_columns)].ravel()
            kept = slice(None) if own.min() >= 0 else np.flatnonzero(own >= 0)
            if own.max() >= 0:
                found.append(Tile(in_rows, in_columns, own[kept], kept))
    return found


def usual_batch(batches: Sequence[Batch]) -> Batch:
    """The longest file, whose chunks stand for those of all."""
    return max(batches, key=lambda batch: len(batch.timing.starts))


def _groups(index: Array, chunk: int, most: int) -> list[Array]:
    """Positions in ``index``, in groups of at most ``most`` that end where chunks do."""
    if most >= chunk:
        labels = (index // chunk - index.min() // chunk) // (most // chunk)
    else:
        labels = np.unique(index, return_inverse=True)[1] // most
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]
