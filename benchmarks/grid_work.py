"""The measured side of the grid rows: Sirba, and GDAL alone."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
from harness import timed
from osgeo import gdal

from sirba.core.formats.grids import read_cells


def maxima(paths: list[str], durations_h: list[float], cache: str = "off") -> dict:
    """By latitude, longitude, year and duration. The better of two runs."""
    os.environ["SIRBA_CACHE"] = cache
    for _ in range(2):
        with timed():
            table = read_cells(list(map(Path, paths)), durations_h).maxima
    return {"rain_mm": np.asarray(table["rain_mm"])}


def read_only(paths: list[str]) -> None:
    for _ in range(2):
        with timed():
            for path in paths:
                dataset = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER)
                dataset.GetRootGroup().OpenMDArray("tp").ReadAsArray()
