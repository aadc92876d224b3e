"""The values of a NetCDF variable, read in the order and the sizes that suit its chunks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path

import numpy as np
from osgeo import gdal

from ...arrays import Array
from ..gdal_errors import gdal_errors
from .source import Read, damaged

_MOST_VALUES_READ = 2**25
_VALUES_INFLATED_AT_ONCE = 2**21
_CHUNKS_AT_ONCE = 1024
_VALUES_UNPACKED_AT_ONCE = 2**19
_STEPS_OF_A_RUN = 2**13


def open_root(path: Path) -> gdal.Group:
    dataset = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER | gdal.OF_VERBOSE_ERROR)
    return dataset.GetRootGroup()


@dataclass(frozen=True)
class Variable:
    """``axes`` places time, rows and columns among the dimensions; a point has only time."""

    path: Path
    file_name: str
    name: str
    axes: list[int]
    chunk: tuple[int, ...]
    scale: float
    offset: float
    missing_codes: tuple[float, ...]

    @classmethod
    def of(cls, rain: gdal.MDArray, axes: list[int], path: Path, file_name: str) -> Variable:
        codes = [rain.GetNoDataValueAsDouble()]
        codes += [a.ReadAsDouble() for a in rain.GetAttributes() if a.GetName() == "missing_value"]
        packing = rain.GetScale() or 1.0, rain.GetOffset() or 0.0
        known = tuple(code for code in codes if code is not None and not np.isnan(code))
        name = rain.GetFullName()
        return cls(path.absolute(), file_name, name, axes, _chunk(rain, axes), *packing, known)

    def read(self, steps: range, rows: Array, columns: Array) -> Iterator[Read]:
        with gdal_errors(damaged(self.file_name)):
            rain = open_root(self.path).OpenMDArrayFromFullname(self.name)
            sizes = [dimension.GetSize() for dimension in rain.GetDimensions()]
        box = [range(index.min(), index.max() + 1) for index in (rows, columns)]

        def read_span(span: range) -> Iterator[Array]:
            return self._pieces(self._stored(rain, sizes, [span, *box]), rows, columns)

        for span in self._spans(steps, box):
            yield partial(read_span, span)

    def _pieces(self, stored: Array, rows: Array, columns: Array) -> Iterator[Array]:
        piece = max(1, _VALUES_UNPACKED_AT_ONCE // (len(rows) * len(columns)))
        in_rows, in_columns = _within(rows), _within(columns)
        for start in range(0, len(stored), piece):
            yield self._unpack(stored[start : start + piece], in_rows, in_columns)

    def _spans(self, steps: range, box: list[range]) -> list[range]:
        """Whole chunks where they fit in memory, so that each is inflated only once."""
        across = prod(
            span[-1] // size - span[0] // size + 1 for span, size in zip(box, self.chunk[1:])
        )
        along = min(_VALUES_INFLATED_AT_ONCE // prod(self.chunk), _CHUNKS_AT_ONCE) // across
        most = max(1, _MOST_VALUES_READ // prod(map(len, box)))
        length = min(max(1, along) * self.chunk[0], most)
        firsts = range(steps.start - steps.start % length, steps.stop, length)
        return [range(max(first, steps.start), min(first + length, steps.stop)) for first in firsts]

    def _stored(self, rain: gdal.MDArray, sizes: list[int], spans: list[range]) -> Array:
        """Stored values by step, row, column and ``expver`` (ERA5, then its early release)."""
        start, count = [0] * len(sizes), list(sizes)
        for axis, span in zip(self.axes, spans):
            start[axis], count[axis] = span.start, len(span)
        with gdal_errors(damaged(self.file_name)):
            stored = rain.ReadAsArray(array_start_idx=start, count=count)
        return np.moveaxis(stored, self.axes, range(len(self.axes))).reshape(*map(len, spans), -1)

    def _unpack(self, stored: Array, rows: Array | slice, columns: Array | slice) -> Array:
        least, most = np.fmin.reduce(stored, None), np.fmax.reduce(stored, None)
        stored = stored[:, rows][:, :, columns]
        depths = stored.astype(float, order="C")
        if (self.scale, self.offset) != (1, 0):
            depths *= self.scale
            depths += self.offset
        for code in (*self.missing_codes, -np.inf, np.inf):
            code = stored.dtype.type(code) if stored.dtype.kind == "f" else code
            if least <= code <= most:
                depths[stored == code] = np.nan
        merged = depths[..., 0]
        for version in range(1, depths.shape[-1]):
            merged = np.where(np.isnan(merged), depths[..., version], merged)
        return merged


def _chunk(rain: gdal.MDArray, axes: list[int]) -> tuple[int, ...]:
    """Steps, rows and columns stored together. Without chunks, a run along the last axis."""
    sizes = rain.GetBlockSize()
    if not all(sizes):
        sizes, last = [1] * len(sizes), max(axes)
        sizes[last] = min(rain.GetDimensions()[last].GetSize(), _STEPS_OF_A_RUN)
    return (*(sizes[axis] for axis in axes), 1, 1)[:3]


def _within(index: Array) -> Array | slice:
    """Positions in the span that holds them; a slice, which copies nothing, where one will do."""
    for step in (1, -1):
        if (np.diff(index) == step).all():
            return slice(None, None, step)
    positions: Array = index - index.min()
    return positions
