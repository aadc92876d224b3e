"""Cells as polygons and lines, in the DEM's CRS."""

from __future__ import annotations

import struct
from collections import defaultdict

import numpy as np
from osgeo import gdal, ogr

from ..arrays import Array
from ..spatial import shapes
from .grid import Grid


def polygons_wkb(cells: Array, labels: Array | int, grid: Grid) -> list[bytes]:
    """One multipolygon for each label, in order. Labels are above 0."""
    raster = _raster(cells, labels, grid)
    driver = gdal.GetDriverByName("Memory") or gdal.GetDriverByName("MEM")
    store = driver.Create("", 0, 0, 0, gdal.GDT_Unknown)
    layer = store.CreateLayer("parts", None, ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("label", ogr.OFTInteger))
    band = raster.GetRasterBand(1)
    gdal.Polygonize(band, band, layer, 0)
    parts = defaultdict(list)
    for feature in layer:
        # A ring that touches itself at a corner is not valid; a buffer of 0 redraws it.
        parts[feature.GetField(0)].append(feature.GetGeometryRef().Buffer(0))
    return [shapes.to_wkb(shapes.multipolygon(parts[label])) for label in sorted(parts)]


def line_wkb(cells: Array, grid: Grid) -> bytes:
    """Through the cells' centres. A single cell gives a line of no length."""
    xy = grid.xy(cells if len(cells) > 1 else np.repeat(cells, 2))
    return struct.pack("<BII", 1, ogr.wkbLineString, len(xy)) + xy.astype("<f8").tobytes()


def _raster(cells: Array, labels: Array | int, grid: Grid) -> gdal.Dataset:
    rows, columns = np.divmod(cells, grid.shape[1])
    top, left = int(rows.min()), int(columns.min())
    height, width = int(rows.max()) - top + 1, int(columns.max()) - left + 1
    values = np.zeros((height, width), dtype=np.int32)
    values[rows - top, columns - left] = labels
    raster = gdal.GetDriverByName("MEM").Create("", width, height, 1, gdal.GDT_Int32)
    (x, y), (across, down) = grid.corner, grid.cell_size
    raster.SetGeoTransform((x + left * across, across, 0, y + top * down, 0, down))
    raster.GetRasterBand(1).WriteRaster(0, 0, width, height, values.tobytes())
    return raster
