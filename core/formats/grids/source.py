"""What the rest of the reader knows of a file, whatever its format."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ...arrays import Array
from ...messages import Notes


@dataclass(frozen=True)
class Source:
    """One file's axes, in the file's order, and the way to its depths.

    ``starts`` is the first minute of each step, and ``lon`` runs from -180 to 180.
    ``read(steps, rows, columns)`` yields those consecutive steps in pieces of bounded size, as
    mm by step, row and column, NaN where missing.
    """

    path: Path
    lon: Array
    lat: Array
    starts: Array
    step_minutes: int
    read: Callable[[range, Array, Array], Iterator[Array]]
    notes: Notes
