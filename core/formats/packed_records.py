"""A record as one row of a table, with its values exact and compressed."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..records.record import Record


def packed(station: str, record: Record) -> dict[str, object]:
    filled = record.filled
    return {
        "station": station,
        "start": str(record.start),
        "step_minutes": int(record.step_minutes),
        "steps": len(record.values),
        "readings": zlib.compress(np.asarray(record.values, "<f8").tobytes(), 3),
        "filled": None if filled is None else zlib.compress(np.asarray(filled, "?").tobytes()),
    }


def unpacked(row: Mapping[str, Any]) -> Record:
    """Raises ValueError if the row is damaged."""
    steps, step_minutes = int(row["steps"]), int(row["step_minutes"])
    if steps < 1 or step_minutes < 1:
        raise ValueError(row["station"])
    values = _array(row["readings"], "<f8", steps)
    filled = _array(row["filled"], "?", steps) if isinstance(row["filled"], bytes) else None
    return Record(np.datetime64(row["start"]), step_minutes, values, filled)


def _array(blob: bytes, kind: str, steps: int) -> Any:
    try:
        return np.frombuffer(zlib.decompress(blob), kind).reshape(steps).copy()
    except zlib.error as error:
        raise ValueError(error) from error
