"""A DEM's elevations over a study area."""

from __future__ import annotations

from pathlib import Path
from typing import Callable

import numpy as np
from osgeo import gdal
from scipy.ndimage import distance_transform_edt, map_coordinates

from ..arrays import Array
from ..messages import InputError, tr
from ..spatial import shapes
from ..spatial.area import Area
from .gdal_errors import gdal_errors

FINEST_M = 500.0  # rain does not follow smaller hills
MOST_CELLS_PER_SIDE = 1500
LEAST_SHARE_COVERED = 0.5


class NarrowDemError(InputError):
    """The DEM misses most of the gauges."""


def elevation_reader(path: Path, area: Area, gauge_xy: Array) -> Callable[[Array], Array]:
    """Mean elevations in m at points of the area's CRS; in the DEM's gaps, the nearest known."""
    corners = np.reshape(shapes.from_wkb(area.outline_wkb).GetEnvelope(), (2, 2)).T
    extent = np.vstack([corners, gauge_xy])
    size_m = max(FINEST_M, np.ptp(extent, axis=0).max() / MOST_CELLS_PER_SIDE)
    (west, south), (east, north) = extent.min(axis=0) - size_m, extent.max(axis=0) + size_m
    columns, rows = (int(np.ceil(span / size_m)) for span in (east - west, north - south))
    bounds = (west, north - rows * size_m, west + columns * size_m, north)
    heights_m = _warped(path, area.crs_wkt, bounds, columns, rows)

    def sample(grid: Array, xy: Array) -> Array:
        at = [(north - xy[:, 1]) / size_m - 0.5, (xy[:, 0] - west) / size_m - 0.5]
        return map_coordinates(grid, at, order=1, mode="nearest")

    if np.isfinite(sample(heights_m, gauge_xy)).mean() < LEAST_SHARE_COVERED:
        raise NarrowDemError(
            tr(
                "{path} misses most of the gauges, so elevation cannot guide the map. Give a "
                "wider DEM, or set the drift to none or grid.",
                path=path,
            )
        )
    nearest = distance_transform_edt(np.isnan(heights_m), return_indices=True)[1]
    filled = heights_m[tuple(nearest)]
    return lambda xy: sample(filled, xy)


def _warped(path: Path, crs_wkt: str, bounds: tuple[float, ...], columns: int, rows: int) -> Array:
    with gdal_errors(tr("Cannot read {path} as a DEM.", path=path)):
        source = gdal.Open(str(path))
        if not source.GetProjection():
            raise InputError(
                tr("{path} has no CRS. Give it one with Assign Projection in QGIS.", path=path)
            )
        warped = gdal.Warp(
            "",
            source,
            format="MEM",
            dstSRS=crs_wkt,
            outputBounds=bounds,
            width=columns,
            height=rows,
            resampleAlg="average",
            outputType=gdal.GDT_Float32,
            dstNodata=np.nan,
        )
        cells = warped.GetRasterBand(1).ReadRaster()
    return np.frombuffer(cells, dtype=np.float32).reshape(rows, columns).astype(float)
