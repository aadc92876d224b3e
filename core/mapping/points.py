"""Tables of points, in the CRS of their map."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..messages import Notes
from ..options import Options
from ..spatial.area import Area, study_area
from ..spatial.ground import lonlat_to_xy


def point_area(
    points: pd.DataFrame, basin_wkb: bytes | None, options: Options
) -> tuple[Area, Notes]:
    return study_area(points["lon"], points["lat"], basin_wkb, options.buffer_km)


def point_xy(points: pd.DataFrame, area: Area) -> np.ndarray:
    return lonlat_to_xy(points["lon"], points["lat"], area.crs_wkt)


def point_names(points: pd.DataFrame) -> list[str] | None:
    return list(points["station"].astype(str)) if "station" in points else None
