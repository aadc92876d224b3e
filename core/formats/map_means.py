"""Means of Sirba's rainfall maps over sets of points."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal

from ..arrays import Array
from ..messages import InputError, tr
from ..spatial.ground import lonlat_to_xy
from ..spatial.surfaces import BAND_NAMES
from .design_depths import DEPTHS, MAP_VERSION, design_maps
from .gdal_errors import gdal_errors

LONGEST_SIDE = 2000


def map_means(sources: Iterable[Path], lonlat: Array) -> pd.DataFrame:
    """A row per map: ``duration_h, return_period, rain_mm, lower_mm, upper_mm, covered``.

    ``covered`` is the share of the points that have a value; the means are over those.
    """
    if not (paths := design_maps(sources)):
        raise InputError(
            tr("There is no rainfall map by Sirba here. Run Rainfall study or Rainfall maps first.")
        )
    projected: dict[str, Array] = {}
    table = pd.DataFrame([_row(path, lonlat, projected) for path in paths])
    if table.duplicated(["duration_h", "return_period"]).any():
        raise InputError(
            tr("Two maps have the same duration and return period. Choose the maps of one run.")
        )
    return table.sort_values(["duration_h", "return_period"], ignore_index=True)


def _row(path: Path, lonlat: Array, projected: dict[str, Array]) -> dict[str, float]:
    with gdal_errors(tr("Cannot read {path}. Make the map again.", path=path)):
        raster = gdal.Open(str(path))
        items, crs = raster.GetMetadata(), raster.GetProjection()
        if crs not in projected:
            projected[crs] = lonlat_to_xy(lonlat[:, 0], lonlat[:, 1], crs)
        bands = _bands(raster, projected[crs])
    if items.get("sirba_format_version") != str(MAP_VERSION):
        raise InputError(tr("{path} was written by a newer Sirba. Update the plugin.", path=path))
    values = pd.DataFrame(bands).reindex(columns=list(DEPTHS)).dropna(subset=["rain_mm"])
    return {
        **{name: float(items.get(name, "nan")) for name in ("duration_h", "return_period")},
        **values.astype(float).mean(skipna=False),
        "covered": len(values) / len(lonlat),
    }


def _bands(raster: gdal.Dataset, xy: Array) -> dict[str, Array]:
    """The values at the points that are on the raster. A large window is read thinned."""
    inverse = np.reshape(gdal.InvGeoTransform(raster.GetGeoTransform()), (2, 3))
    places = inverse[:, 0] + xy[np.isfinite(xy).all(axis=1)] @ inverse[:, 1:].T
    on = ((places >= 0) & (places < (raster.RasterXSize, raster.RasterYSize))).all(axis=1)
    pixels, names, bands = places[on].astype(int), dict(zip(BAND_NAMES, DEPTHS)), {}
    if not len(pixels):
        return {}
    corner, size = pixels.min(axis=0), np.ptp(pixels, axis=0) + 1
    read = np.minimum(size, LONGEST_SIDE)
    column, row = ((pixels - corner) * read // size).T
    for band in map(raster.GetRasterBand, range(1, raster.RasterCount + 1)):
        if band.GetDescription() in names:
            window = band.ReadRaster(*map(int, (*corner, *size, *read)), gdal.GDT_Float64)
            values = np.frombuffer(window).reshape(read[::-1])[row, column]
            missing = values == band.GetNoDataValue()
            bands[names[band.GetDescription()]] = np.where(missing, np.nan, values)
    return bands
