"""NetCDF rainfall, through GDAL's multidimensional API, which has no limit on time steps."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from osgeo import gdal

from ...arrays import Array
from ...messages import InputError, listing, tr
from ..gdal_errors import gdal_errors
from .conventions import decode_times
from .hints import GridHints
from .netcdf3 import is_truncated
from .netcdf_values import Variable, open_root
from .signatures import grid_format
from .source import NoRainError, Source, damaged, longitudes

_RAIN_NAMES = (
    *("tp", "pr", "precip", "precipitation", "total_precipitation", "prcp", "rain", "rr"),
    *("precipitationcal", "rainfall", "rfe", "pradjust"),
)
_AXIS_NAMES = (("valid_time", "time", "date"), ("latitude", "lat"), ("longitude", "lon"))
_DAILY_STATISTIC = re.compile(r"daily_reduce\(total_precipitation[^,]*, how=(\w+)")


def describe(path: Path, name: str, hints: GridHints) -> Source:
    """The axes and the unit of a file's rainfall. No depth is read, and no file stays open."""
    if grid_format(path) == "NetCDF-3" and is_truncated(path):
        raise InputError(damaged(name))
    with gdal_errors(damaged(name)):
        root = open_root(path)
        group, rain = _rain_variable(root, hints.variable, name)
        (time, lat, lon), axes = _axes(group, rain, name)
        encoding = time.GetUnit(), _attribute(time, "calendar"), name
        stamps, calendar = decode_times(time.ReadAsArray().ravel(), *encoding)
        bounds = _time_bounds(group, time)
        lat_degrees, lon_degrees = (np.atleast_1d(axis.ReadAsArray()) for axis in (lat, lon))
        variable = Variable.of(rain, axes, path, name)
        return Source(
            name,
            rain.GetName(),
            rain.GetUnit() or _attribute(rain, "Units"),
            lon=longitudes(lon_degrees),
            lat=lat_degrees.astype(float).round(4),
            stamps=stamps,
            read=variable.read,
            chunk=variable.chunk,
            calendar=calendar,
            bounds=None if bounds is None else decode_times(bounds, *encoding)[0],
            from_grib=bool(_attribute(rain, "GRIB_stepType")),
            statistic=_daily_statistic(root, time, name),
        )


def _attribute(variable: gdal.MDArray | gdal.Group, name: str) -> str:
    return next((str(a.Read()) for a in variable.GetAttributes() if a.GetName() == name), "")


def _variables(group: gdal.Group) -> dict[str, str]:
    """Names by their lower case, with those of the variables that hold a single value."""
    return {name.lower(): name for name in group.GetMDArrayNames(["SHOW_ALL=YES"]) or ()}


def _rain_variable(root: gdal.Group, wanted: str, name: str) -> tuple[gdal.Group, gdal.MDArray]:
    groups = [root, *map(root.OpenGroup, root.GetGroupNames() or ())]
    held = [(group, _variables(group)) for group in groups]
    for known in [wanted.lower()] if wanted else _RAIN_NAMES:
        for group, variables in held:
            if known in variables:
                return group, group.OpenMDArray(variables[known])
    raise NoRainError(
        tr(
            "{name} has no rainfall variable ({known}). Choose --grid-variable among: {found}.",
            name=name,
            known=wanted or listing(_RAIN_NAMES),
            found=listing((one for _, variables in held for one in variables.values()), most=30),
        )
    )


def _axes(group: gdal.Group, rain: gdal.MDArray, name: str) -> tuple[list[gdal.MDArray], list[int]]:
    """The variables of time, latitude and longitude, and the dimensions that they run along."""
    sizes = {dimension.GetName(): dimension.GetSize() for dimension in rain.GetDimensions()}
    variables = _variables(group)
    found = [
        next((variables[one] for one in known if one in variables), "") for known in _AXIS_NAMES
    ]
    labels = [group.OpenMDArray(one) for one in found if one]
    along = [[dimension.GetName() for dimension in label.GetDimensions()] for label in labels]
    axes = list(dict.fromkeys(axis for names in along for axis in names))
    ranks = [len(names) for names in along]
    regular, point = (ranks, len(axes)) == ([1, 1, 1], 3), ranks == [1, 0, 0]
    rotated = ranks == [1, 2, 2] and along[1] == along[2]
    others = [size for axis, size in sizes.items() if axis not in (*axes, "expver")]
    if not (regular or point or rotated) or set(axes) - set(sizes) or max(others, default=1) > 1:
        raise InputError(
            tr(
                "The rainfall of {name} has the axes {axes}. Give a grid whose axes are time, "
                "latitude and longitude.",
                name=name,
                axes=listing(sizes),
            )
        )
    return labels, [list(sizes).index(axis) for axis in axes]


def _time_bounds(group: gdal.Group, time: gdal.MDArray) -> Array | None:
    """The start and end of each step, unless they are absent or not in the unit of time."""
    name = _variables(group).get(_attribute(time, "bounds").lower())
    if name is None:
        return None
    variable, stamps = group.OpenMDArray(name), time.ReadAsArray()
    bounds: Array = variable.ReadAsArray()
    if variable.GetUnit() not in ("", time.GetUnit()) or bounds.shape != (len(stamps), 2):
        return None
    return bounds if ((bounds[:, 0] <= stamps) & (stamps <= bounds[:, 1])).all() else None


def _daily_statistic(root: gdal.Group, time: gdal.MDArray, name: str) -> str:
    """ERA5's daily statistics count time in days; its hours, in hours or seconds."""
    match = _DAILY_STATISTIC.search(_attribute(root, "history"))
    if match is None:
        return "unknown" if time.GetUnit().startswith("day") else ""
    if match[1] not in ("sum", "mean"):
        raise InputError(
            tr(
                "{name} holds the daily '{statistic}' of hourly rain. Download the daily sum.",
                name=name,
                statistic=match[1],
            )
        )
    return match[1]
