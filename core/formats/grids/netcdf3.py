"""The length of a whole NetCDF-3 file. The library reads a lost end as zeros, without an error.

The header's layout is that of Unidata's NetCDF Classic Format Specification.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import BinaryIO

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), start=1))


def is_truncated(path: Path) -> bool:
    with path.open("rb") as file:
        try:
            return path.stat().st_size < _Header(file).end_of_values()
        except (EOFError, LookupError):
            return True


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        version = file.read(4)[3]
        self.count_bytes, self.offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8

    def end_of_values(self) -> int:
        records = self._number()
        if records == 256**self.count_bytes - 1:  # written as a stream, and not counted
            records = 0
        sizes = [self._dimension() for _ in self._list()]
        self._skip_attributes()
        variables = [self._variable(sizes) for _ in self._list()]
        slabs = [size for _, size, by_record in variables if by_record]
        record_bytes = slabs[0] if len(slabs) == 1 else sum(map(_padded, slabs))
        ends = (
            start + size + by_record * (records - 1) * record_bytes
            for start, size, by_record in variables
        )
        return max(ends, default=0)

    def _number(self, size: int = 0) -> int:
        if not (raw := self.file.read(size or self.count_bytes)):
            raise EOFError
        return int.from_bytes(raw, "big")

    def _list(self) -> range:
        self._number(4)
        return range(self._number())

    def _skip_values(self, item_bytes: int = 1) -> None:
        self.file.seek(_padded(self._number() * item_bytes), 1)

    def _dimension(self) -> int:
        self._skip_values()
        return self._number()

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip_values()
            self._skip_values(_TYPE_BYTES[self._number(4)])

    def _variable(self, sizes: list[int]) -> tuple[int, int, bool]:
        """Where its values start, their bytes, and whether they repeat in each record."""
        self._skip_values()
        shape = [sizes[self._number()] for _ in range(self._number())]
        self._skip_attributes()
        size = _TYPE_BYTES[self._number(4)] * math.prod(filter(None, shape))
        self._number()
        return self._number(self.offset_bytes), size, 0 in shape


def _padded(size: int) -> int:
    return size + -size % 4
