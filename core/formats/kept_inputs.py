"""Copies of the inputs that were not files, such as QGIS layers, kept beside ``run.json``.

A table is lines of JSON: its columns and their types, then its rows in blocks. Nothing is rounded.
"""

from __future__ import annotations

import gzip
import json
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..progress import SILENT, Progress
from .tables import Table

_ROWS_PER_LINE = 20_000
_NAME = re.compile(r"input_\d+\.(wkb|jsonl\.gz)")


def keep_copy(
    source: Table | bytes, folder: Path, number: int, progress: Progress = SILENT
) -> Path:
    if isinstance(source, bytes):
        (path := folder / f"input_{number}.wkb").write_bytes(source)
        return path
    path, frame = folder / f"input_{number}.jsonl.gz", source.frame
    with gzip.GzipFile(path, "wb", compresslevel=1, mtime=0) as stream:
        stream.write(_line({"columns": list(frame), "types": list(map(str, frame.dtypes))}))
        for start in progress.over(range(0, len(frame), _ROWS_PER_LINE)):
            block = frame.iloc[start : start + _ROWS_PER_LINE].astype(object)
            stream.write(_line(block.where(block.notna(), None).to_numpy().tolist()))
    return path


def read_table_copy(path: Path, name: str) -> Table:
    with gzip.open(path, "rt", encoding="utf-8") as stream:
        header, *blocks = map(json.loads, stream)
    types = dict(enumerate(header["types"]))
    rows = [row for block in blocks for row in block]
    frame = pd.DataFrame(rows, columns=list(types), dtype=object)
    # Only pandas 3 has the type "str"; before it, that name would turn None into text.
    frame = frame.astype({place: kind for place, kind in types.items() if kind != "str"})
    return Table(name, frame.set_axis(header["columns"], axis=1))


def earlier_copies(folder: Path) -> Iterator[Path]:
    return (path for path in folder.glob("input_*") if _NAME.fullmatch(path.name))


def _line(content: object) -> bytes:
    return json.dumps(content, default=_plain).encode("ascii") + b"\n"


def _plain(value: object) -> object:
    return value.item() if hasattr(value, "item") else str(value)
