"""Lines of equal rainfall, traced on a map."""

from __future__ import annotations

import math
from pathlib import Path

import pandas as pd
from osgeo import gdal, ogr

from ..messages import tr
from .gdal_errors import gdal_errors
from .geopackage import Layer
from .rasters import NODATA

MOST_LINES = 12


def round_interval_mm(minimum_mm: float, maximum_mm: float) -> float:
    """The finest of 1, 2, 5, 10, 20… mm that gives at most a dozen levels."""
    least_mm = max((maximum_mm - minimum_mm) / MOST_LINES, 1.0)
    power = 10.0 ** math.floor(math.log10(least_mm))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least_mm)


def isohyet_layer(name: str, raster_path: Path, interval_mm: float) -> Layer:
    """The lines of the first band, with ``rain_mm``, in the raster's CRS."""
    with gdal_errors(tr("Cannot trace the isohyets of {name}.", name=raster_path.name)):
        raster = gdal.Open(str(raster_path))
        driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
        store = driver.CreateDataSource("")
        lines = store.CreateLayer("lines", geom_type=ogr.wkbLineString)
        lines.CreateField(ogr.FieldDefn("rain_mm", ogr.OFTReal))
        gdal.ContourGenerate(raster.GetRasterBand(1), interval_mm, 0, [], 1, NODATA, lines, -1, 0)
        features = list(lines)
        table = pd.DataFrame({"rain_mm": [line.GetField(0) for line in features]}, dtype=float)
        shapes = [bytes(line.GetGeometryRef().ExportToWkb()) for line in features]
        return Layer(name, table, shapes, raster.GetProjection())
