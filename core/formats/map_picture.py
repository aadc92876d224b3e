"""A map read small enough to draw."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..arrays import Array
from ..messages import tr
from .gdal_errors import gdal_errors
from .rasters import NODATA

_LONGEST_SIDE = 600


@dataclass(frozen=True, eq=False)
class MapPicture:
    """``bands_mm`` is NaN outside the area. ``extent_m`` is west, east, south and north."""

    bands_mm: Array
    extent_m: tuple[float, float, float, float]
    crs_wkt: str


def read_map_picture(path: Path) -> MapPicture:
    with gdal_errors(tr("Cannot read {path}. Make the map again.", path=path)):
        raster = gdal.Open(str(path))
        width, height = raster.RasterXSize, raster.RasterYSize
        step = -(-max(width, height) // _LONGEST_SIDE)
        columns, rows = -(-width // step), -(-height // step)
        content = raster.ReadRaster(0, 0, width, height, columns, rows, gdal.GDT_Float64)
        west, pixel_x, _, north, _, pixel_y = raster.GetGeoTransform()
        crs_wkt = raster.GetProjection()
    bands = np.frombuffer(content).reshape(-1, rows, columns)
    extent = (west, west + width * pixel_x, north + height * pixel_y, north)
    return MapPicture(np.where(bands == NODATA, np.nan, bands), extent, crs_wkt)
