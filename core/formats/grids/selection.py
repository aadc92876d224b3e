"""Which cells of a grid to read."""

from __future__ import annotations

from dataclasses import dataclass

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
    """Rows (south to north) and columns (west to east) of a file; its cells, row by row."""

    source: Source
    rows: Array
    columns: Array

    @property
    def lon(self) -> Array:
        return np.tile(self.source.lon[self.columns], len(self.rows))

    @property
    def lat(self) -> Array:
        return np.repeat(self.source.lat[self.rows], len(self.columns))


def select(source: Source, bounds: Bounds | None, at: Point | None) -> Selection:
    """The cell nearest to ``at``, else those in and around ``bounds``, else all of them."""
    rows, columns = (np.unique(axis, return_index=True)[1] for axis in (source.lat, source.lon))
    box = bounds if at is None else (*at, *at)
    if box is None:
        return Selection(source, rows, columns)
    west, south, east, north = box
    margin = _cell_degrees(source) * 1.001
    lon, lat = source.lon[columns], source.lat[rows]
    width = east - west if east >= west else east - west + 360
    rows = rows[(lat >= south - margin) & (lat <= north + margin)]
    columns = columns[(lon - west + margin) % 360 <= width + 2 * margin]
    if not (len(rows) and len(columns)):
        raise InputError(
            tr(
                "The grid {name} ({grid}) does not cover the place asked for ({place}). Check "
                "that longitude and latitude are not swapped, or download a grid that covers it.",
                name=source.path.name,
                grid=_extent((lon.min(), lat.min(), lon.max(), lat.max())),
                place=_extent(box),
            )
        )
    around = Selection(source, rows, columns)
    return around if at is None else _nearest(around, at)


def _cell_degrees(source: Source) -> float:
    gaps = [np.diff(np.unique(axis)) for axis in (source.lon, source.lat)]
    return max((float(np.median(gap)) for gap in gaps if len(gap)), default=_LONE_CELL_DEGREES)


def _nearest(cells: Selection, at: Point) -> Selection:
    lon, lat, (at_lon, at_lat) = np.radians(cells.lon), np.radians(cells.lat), np.radians(at)
    cosine = np.sin(lat) * np.sin(at_lat) + np.cos(lat) * np.cos(at_lat) * np.cos(lon - at_lon)
    row, column = divmod(int(cosine.argmax()), len(cells.columns))
    return Selection(cells.source, cells.rows[[row]], cells.columns[[column]])


def _extent(bounds: Bounds) -> str:
    lon, lat = (
        f"{low:g}" if low == high else tr("{low:g} to {high:g}", low=low, high=high)
        for low, high in (bounds[::2], bounds[1::2])
    )
    return tr("longitude {lon}, latitude {lat}", lon=lon, lat=lat)
