"""The mean of each point map over the basin, or over the mapped area. Not an areal rainfall."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..formats.map_means import map_means
from ..options import Options
from ..spatial import shapes
from ..spatial.area import Area
from ..spatial.ground import xy_to_lonlat
from .files import Maps
from .points import point_area

_SIDE = 150


def area_means(
    maps: Maps | None, gauges: pd.DataFrame, basin_wkb: bytes | None, options: Options
) -> pd.DataFrame | None:
    """``over, area_km2, duration_h, return_period, rain_mm, lower_mm, upper_mm, covered``."""
    if maps is None:
        return None
    area = point_area(gauges.dropna(subset=["lon", "lat"]), basin_wkb, options)[0]
    shape_wkb = area.basin_wkb or area.outline_wkb
    shape = shapes.from_wkb(shape_wkb)
    west, east, south, north = shape.GetEnvelope()
    shares = (np.arange(_SIDE) + 0.5) / _SIDE
    x, y = np.meshgrid(west + shares * (east - west), south + shares * (north - south))
    xy = np.column_stack([x.ravel(), y.ravel()])
    inside = xy[Area(area.crs_wkt, shape_wkb).contains(xy)]
    points = inside if len(inside) else np.vstack(shapes.rings(shape))
    paths = [file.path for file in maps.files if file.statistic is None]
    table = map_means(paths, xy_to_lonlat(points, area.crs_wkt))
    table.insert(0, "area_km2", shape.GetArea() / 1e6)
    table.insert(0, "over", "mapped_area" if basin_wkb is None else "basin")
    return table
