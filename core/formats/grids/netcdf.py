"""NetCDF rainfall, through GDAL's multidimensional API, which has no limit on time steps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

from ...arrays import Array
from ...messages import InputError, Note, Notes, listing, tr
from ...records.grid_maxima import DAY_MINUTES
from ..gdal_errors import gdal_errors
from .conventions import decode_times, millimetres_per_unit, step_starts, time_step_minutes
from .signatures import grid_format
from .source import Source

_RAIN_NAMES = ("tp", "pr", "precip", "precipitation", "total_precipitation", "prcp", "rain", "rr")
_AXIS_NAMES = (("valid_time", "time", "date"), ("latitude", "lat"), ("longitude", "lon"))
_VALUES_READ_AT_ONCE = 2**25
_VALUES_UNPACKED_AT_ONCE = 2**20
# Beyond these depths in one step, a value is an undeclared code for "missing".
_LEAST_MM, _MOST_MM = -0.5, 5000.0


def describe(path: Path) -> Source:
    """The axes and the meaning of a file's rainfall. No depth is read, and no file stays open."""
    with gdal_errors(_unreadable(path)):
        root = _open(path)
        _refuse_truncated(root, path)
        rain = _rain_variable(root, path.name)
        axes = _axes(root, rain, path.name)
        time, lat, lon = (root.OpenMDArray(rain.GetDimensions()[axis].GetName()) for axis in axes)
        calendar = _attribute(time, "calendar")
        stamps = decode_times(time.ReadAsArray(), time.GetUnit(), calendar, path.name)
        step = time_step_minutes(stamps, path.name)
        unit_mm = millimetres_per_unit(rain.GetUnit(), step, path.name)
        return Source(
            path,
            lon=((lon.ReadAsArray().astype(float) + 180) % 360 - 180).round(4),
            lat=lat.ReadAsArray().astype(float).round(4),
            starts=step_starts(stamps, step),
            step_minutes=step,
            read=_Variable(path, rain.GetName(), axes, unit_mm).read,
            notes=_reading(rain, time, step, path.name),
        )


@dataclass(frozen=True)
class _Variable:
    """``axes`` gives the positions of time, latitude and longitude among the dimensions."""

    path: Path
    name: str
    axes: list[int]
    unit_mm: float

    def read(self, steps: range, rows: Array, columns: Array) -> Iterator[Array]:
        """Read whole chunks where they fit in memory, so that each is inflated only once."""
        with gdal_errors(_unreadable(self.path)):
            rain = _open(self.path).OpenMDArray(self.name)
        box = [range(index.min(), index.max() + 1) for index in (rows, columns)]
        cells = len(box[0]) * len(box[1])
        piece = max(1, _VALUES_UNPACKED_AT_ONCE // cells)
        chunk = rain.GetBlockSize()[self.axes[0]] or 1
        length = min(max(chunk, piece - piece % chunk), max(1, _VALUES_READ_AT_ONCE // cells))
        for first in range(steps.start - steps.start % length, steps.stop, length):
            span = range(max(first, steps.start), min(first + length, steps.stop))
            stored = self._stored(rain, [span, *box])
            for start in range(0, len(stored), piece):
                wanted = stored[start : start + piece].take(rows - box[0].start, axis=1)
                yield self._unpack(rain, wanted.take(columns - box[1].start, axis=2))

    def _stored(self, rain: gdal.MDArray, spans: list[range]) -> Array:
        """Stored values by step, row, column and ``expver`` (ERA5, then its early release)."""
        count = [dimension.GetSize() for dimension in rain.GetDimensions()]
        start = [0] * len(count)
        for axis, span in zip(self.axes, spans):
            start[axis], count[axis] = span.start, len(span)
        with gdal_errors(_unreadable(self.path)):
            stored = rain.ReadAsArray(array_start_idx=start, count=count)
        return np.moveaxis(stored, self.axes, (0, 1, 2)).reshape(*map(len, spans), -1)

    def _unpack(self, rain: gdal.MDArray, stored: Array) -> Array:
        depths = np.multiply(stored, (rain.GetScale() or 1.0) * self.unit_mm, dtype=float)
        depths += (rain.GetOffset() or 0.0) * self.unit_mm
        missing = (depths < _LEAST_MM) | (depths > _MOST_MM)
        declared = rain.GetAttribute("missing_value") if _attribute(rain, "missing_value") else None
        for code in (rain.GetNoDataValueAsDouble(), declared and declared.ReadAsDouble()):
            if code is not None:
                missing |= stored == code
        depths[missing] = np.nan
        merged = depths[..., 0]
        for version in range(1, depths.shape[-1]):
            merged = np.where(np.isnan(merged), depths[..., version], merged)
        return merged


def _open(path: Path) -> gdal.Group:
    dataset = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER | gdal.OF_VERBOSE_ERROR)
    return dataset.GetRootGroup()


def _unreadable(path: Path) -> str:
    return tr("{name} is damaged or incomplete. Download it again.", name=path.name)


def _attribute(variable: gdal.MDArray, name: str) -> str:
    return next((str(a.Read()) for a in variable.GetAttributes() if a.GetName() == name), "")


def _refuse_truncated(root: gdal.Group, path: Path) -> None:
    """The NetCDF library reads the lost end of a NetCDF-3 file as zeros, without an error."""
    if grid_format(path) == "NetCDF-3":
        arrays = [root.OpenMDArray(name) for name in root.GetMDArrayNames() or ()]
        size = sum(a.GetTotalElementsCount() * a.GetDataType().GetSize() for a in arrays)
        if path.stat().st_size < size:
            raise InputError(_unreadable(path))


def _rain_variable(root: gdal.Group, name: str) -> gdal.MDArray:
    variables = {variable.lower(): variable for variable in root.GetMDArrayNames() or ()}
    for known in _RAIN_NAMES:
        if known in variables:
            return root.OpenMDArray(variables[known])
    raise InputError(
        tr(
            "{name} has no rainfall variable ({known}) at its top level, which holds: {found}. "
            "Give a NetCDF file of total precipitation.",
            name=name,
            known=listing(_RAIN_NAMES),
            found=listing([*variables.values(), *(root.GetGroupNames() or ())]),
        )
    )


def _axes(root: gdal.Group, rain: gdal.MDArray, name: str) -> list[int]:
    sizes = {dimension.GetName(): dimension.GetSize() for dimension in rain.GetDimensions()}
    names = list(sizes)
    labelled = [axis for axis in names if axis in root.GetMDArrayNames()]
    axes = [axis for known in _AXIS_NAMES for axis in labelled if axis.lower() in known]
    if len(axes) != 3 or any(sizes[axis] > 1 for axis in set(names) - {*axes, "expver"}):
        raise InputError(
            tr(
                "The rainfall of {name} has the axes {axes}. Give a grid whose axes are time, "
                "latitude and longitude.",
                name=name,
                axes=listing(names),
            )
        )
    return [names.index(axis) for axis in axes]


def _reading(rain: gdal.MDArray, time: gdal.MDArray, step_minutes: int, name: str) -> Notes:
    """How the file is understood. Only its time unit tells ERA5's days from one of its hours."""
    fields = {"variable": rain.GetName(), "unit": rain.GetUnit()}
    if step_minutes < DAY_MINUTES:
        text = tr("hourly '{variable}' in {unit}; a day runs from 01:00 to 24:00 UTC.", **fields)
        return (Note(text),)
    daily = Note(tr("daily '{variable}' in {unit}, each on the date of its stamp.", **fields))
    if rain.GetUnit() != "m" and not _attribute(rain, "GRIB_stepType"):
        return (daily,)
    if not time.GetUnit().startswith("day"):
        raise InputError(
            tr(
                "{name} holds only one hour of each day, which in ERA5 is the rain of that hour "
                "alone. Download all 24 hours, or the daily sums.",
                name=name,
            )
        )
    doubt = tr("taken as daily sums. If these are ERA5 daily means, depths are 24 times too low.")
    return daily, Note(doubt, warning=True)
