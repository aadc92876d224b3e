"""Which cells of a grid to read."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...messages import InputError, tr
from .source import Source

Bounds = tuple[float, float, float, float]
Point = tuple[float, float]

# A grid of one cell does not tell its size: take ERA5's.
_LONE_CELL_DEGREES = 0.25


@dataclass(frozen=True)
class Selection:
    """Rows and columns of a file, and which of their cells, counted row by row, are ``kept``."""

    source: Source
    rows: Array
    columns: Array
    kept: Array | slice = field(default_factory=lambda: slice(None))

    @property
    def lon(self) -> Array:
        lon = self.source.lon
        return self._of_cells(lon) if lon.ndim == 2 else np.tile(lon[self.columns], len(self.rows))

    @property
    def lat(self) -> Array:
        lat = self.source.lat
        return (
            self._of_cells(lat) if lat.ndim == 2 else np.repeat(lat[self.rows], len(self.columns))
        )

    def _of_cells(self, degrees: Array) -> Array:
        return degrees[np.ix_(self.rows, self.columns)].ravel()[self.kept]


def select(source: Source, bounds: Bounds | None, at: Point | None) -> Selection:
    """The cell nearest to ``at``, else those in and around ``bounds``, else all of them."""
    box = bounds if at is None else (*at, *at)
    around = (_rotated if source.lon.ndim == 2 else _regular)(source, box)
    if box is not None and not (len(around.rows) and len(around.columns)):
        lon, lat = source.lon, source.lat
        raise InputError(
            tr(
                "The grid {name} ({grid}) does not cover the place asked for ({place}). Check "
                "that longitude and latitude are not swapped, or download a grid that covers it.",
                name=source.name,
                grid=_extent((lon.min(), lat.min(), lon.max(), lat.max())),
                place=_extent(box),
            )
        )
    return around if at is None else _nearest(around, at)


def _regular(source: Source, box: Bounds | None) -> Selection:
    """Rows from south to north, and columns from west to east."""
    rows, columns = (np.unique(axis, return_index=True)[1] for axis in (source.lat, source.lon))
    if box is None:
        return Selection(source, rows, columns)
    margin = _cell_degrees(source)
    in_lon, in_lat = _within(source.lon[columns], source.lat[rows], box, margin, margin)
    return Selection(source, rows[in_lat], columns[in_lon])


def _rotated(source: Source, box: Bounds | None) -> Selection:
    inside = np.isfinite(source.lon) & np.isfinite(source.lat)
    if box is not None:
        margins = (_largest_step_degrees(axis) for axis in (source.lon, source.lat))
        inside &= np.logical_and(*_within(source.lon, source.lat, box, *margins))
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    return Selection(source, rows, columns, np.flatnonzero(inside[np.ix_(rows, columns)]))


def _within(
    lon: Array, lat: Array, box: Bounds, lon_margin: float, lat_margin: float
) -> tuple[Array, Array]:
    west, south, east, north = box
    lon_margin, lat_margin = lon_margin * 1.001, lat_margin * 1.001
    width = east - west if east >= west else east - west + 360
    return (
        (lon - west + lon_margin) % 360 <= width + 2 * lon_margin,
        (lat >= south - lat_margin) & (lat <= north + lat_margin),
    )


def _largest_step_degrees(degrees: Array) -> float:
    """The usual change from one cell to the next, along rows or columns, whichever is larger."""
    steps = [np.abs((np.diff(degrees, axis=axis) + 180) % 360 - 180) for axis in (0, 1)]
    return max((float(np.nanmedian(one)) for one in steps if one.size), default=_LONE_CELL_DEGREES)


def _cell_degrees(source: Source) -> float:
    gaps = [np.diff(np.unique(axis)) for axis in (source.lon, source.lat)]
    return max((float(np.median(gap)) for gap in gaps if len(gap)), default=_LONE_CELL_DEGREES)


def _nearest(cells: Selection, at: Point) -> Selection:
    lon, lat, (at_lon, at_lat) = np.radians(cells.lon), np.radians(cells.lat), np.radians(at)
    cosine = np.sin(lat) * np.sin(at_lat) + np.cos(lat) * np.cos(at_lat) * np.cos(lon - at_lon)
    index = np.arange(len(cells.rows) * len(cells.columns))[cells.kept][cosine.argmax()]
    row, column = divmod(int(index), len(cells.columns))
    return Selection(cells.source, cells.rows[[row]], cells.columns[[column]])


def _extent(bounds: Bounds) -> str:
    lon, lat = (
        f"{low:g}" if low == high else tr("{low:g} to {high:g}", low=low, high=high)
        for low, high in (bounds[::2], bounds[1::2])
    )
    return tr("longitude {lon}, latitude {lat}", lon=lon, lat=lat)
