"""A raster of one column of points, by ordinary kriging."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..formats.rasters import write_rasters
from ..formats.staging import staged_file
from ..messages import InputError, tr
from ..options import Options
from ..progress import SILENT, Progress
from ..spatial.kriging import ordinary_kriging
from ..spatial.pixels import pixel_grid
from .files import MapFile, Maps
from .points import point_area, point_names, point_xy


def krige_field(
    points: pd.DataFrame,
    column: str,
    basin_wkb: bytes | None,
    options: Options,
    path: Path,
    progress: Progress = SILENT,
) -> Maps:
    """Write one raster of a column of points that have ``lon`` and ``lat``."""
    if column not in points:
        raise InputError(tr("The points have no field {name}. Choose another.", name=column))
    area, notes = point_area(points, basin_wkb, options)
    grid = pixel_grid(area, options.resolution_m)
    values = pd.to_numeric(points[column], errors="coerce")
    surface = ordinary_kriging(
        point_xy(points, area), values, options.variogram, point_names(points)
    )
    lowest = 0.0 if values.min() >= 0 else -np.inf
    metadata = [{"field": column, "method": "ordinary_kriging", "variogram": options.variogram}]

    def predict(xy: np.ndarray) -> np.ndarray:
        return np.maximum(surface.predict(xy)[0], lowest)

    with staged_file(path) as scratch:
        (span,) = write_rasters([scratch], grid, area, predict, [column], metadata, "", progress)
    return Maps((MapFile(path, None, *span),), "ordinary_kriging", notes + surface.notes)
