"""Synthetic hourly rain in NetCDF files like ERA5's, written once into ``.bench-data``."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from harness import ROOT
from osgeo import gdal

FOLDER = ROOT / ".bench-data"
FIRST_YEAR = 1940
WET_SHARE = 0.15


def grid_files(years: int, rows: int, columns: int, layout: str, files: int = 1) -> list[Path]:
    """``layout`` is ``blocks`` (as the data store cuts), ``steps``, ``series`` or ``contiguous``.

    A stamp ends its hour, so the last hour of a file's last year is in the next file.
    """
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / ".gitignore").write_text("*\n")
    edges = np.datetime64(str(FIRST_YEAR)) + np.arange(0, years + 1, years // files)
    hours = edges.astype("M8[h]").astype(np.int64)
    hours[-1] += 1
    paths = []
    for number in range(files):
        path = FOLDER / f"synthetic_{layout}_{years}y_{rows}x{columns}_{number + 1}of{files}.nc"
        if not path.exists():
            scratch = path.with_suffix(".part")
            _write(scratch, np.arange(*hours[number : number + 2]), rows, columns, layout, number)
            scratch.replace(path)
        paths.append(path)
    return paths


def _write(path: Path, hours: np.ndarray, rows: int, columns: int, layout: str, seed: int) -> None:
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    root, axes = dataset.GetRootGroup(), []
    lat, lon = 15 - np.arange(rows) / 4, np.arange(columns) / 4
    for name, values in {"valid_time": hours, "latitude": lat, "longitude": lon}.items():
        axes.append(root.CreateDimension(name, None, None, len(values)))
        labels = root.CreateMDArray(name, axes[-1:], gdal.ExtendedDataType.Create(gdal.GDT_Float64))
        labels.SetUnit("hours since 1970-01-01" if name == "valid_time" else "degrees")
        labels.WriteArray(values.astype(float))
    chunks = {
        "blocks": f"{-(-len(hours) // 3)},6,5",
        "steps": f"1,{rows},{columns}",
        "series": f"{len(hours)},2,2",
    }
    options = []
    if layout != "contiguous":
        options = ["COMPRESS=DEFLATE", "ZLEVEL=1", f"BLOCKSIZE={chunks[layout]}"]
    rain = root.CreateMDArray("tp", axes, gdal.ExtendedDataType.Create(gdal.GDT_Float32), options)
    rain.SetUnit("m")
    random = np.random.default_rng(seed)
    depths_m = random.standard_exponential((len(hours), rows, columns), dtype=np.float32)
    depths_m += np.float32(np.log(WET_SHARE))
    np.maximum(depths_m, 0, out=depths_m)
    # GRIB's packing leaves ERA5 with multiples of a power of two.
    rain.WriteArray(np.rint(depths_m * 2**10) / np.float32(2**20))
