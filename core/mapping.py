"""From points to map files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from .defaults import AUTO
from .formats.geopackage import Layer
from .formats.rasters import write_rasters
from .formats.staging import staged_file, staged_folder
from .frequency.choice import choose_family
from .frequency.probability import period_label
from .frequency.samples import Samples, cell_statistics
from .messages import InputError, Note, Notes, listing, tr
from .options import Options
from .progress import SILENT, Progress
from .records.cells import Cells
from .spatial.area import Area, study_area
from .spatial.evidence import Evidence
from .spatial.ground import lonlat_to_xy
from .spatial.kriging import ordinary_kriging
from .spatial.methods import method
from .spatial.pixels import pixel_grid
from .spatial.thiessen import thiessen


@dataclass(frozen=True)
class MapFile:
    path: Path
    return_period: float | None
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Maps:
    files: tuple[MapFile, ...]
    method: str
    notes: Notes

    def moved_to(self, folder: Path) -> Maps:
        files = tuple(replace(file, path=folder / file.path.name) for file in self.files)
        return replace(self, files=files)


def map_rainfall(
    samples: Samples,
    cells: Cells | None,
    basin_wkb: bytes | None,
    options: Options,
    folder: Path,
    progress: Progress = SILENT,
) -> Maps:
    """Write ``rain_T100.tif`` and its like, which replace the folder's earlier maps."""
    placed, notes = _placed(samples)
    area, area_notes = _area(placed.statistics, basin_wkb, options)
    grid = pixel_grid(area, options.resolution_m)
    table = cell_statistics(cells, samples.duration_h, options.min_years)[0] if cells else None
    evidence = Evidence(placed, table, choose_family(samples.statistics, options)[0], area, options)
    name = options.method
    if name == AUTO:
        name = "kriged_quantiles" if cells is None else "grid_ratio"
    field = method(name)(evidence)
    periods = options.return_periods
    shared = {"duration_h": f"{samples.duration_h:g}", "distribution": evidence.family.name}
    metadata = [{**shared, "method": name, "return_period": f"{period:g}"} for period in periods]
    with staged_folder(folder, earlier_maps) as scratch:
        paths = [scratch / f"rain_{period_label(period)}.tif" for period in periods]
        ranges = write_rasters(
            paths,
            grid,
            area,
            lambda xy: field.predict(xy).T,
            ["estimate"],
            metadata,
            "mm",
            progress,
        )
    files = tuple(MapFile(*item, *span) for item, span in zip(zip(paths, periods), ranges))
    return Maps(files, name, notes + area_notes + field.notes).moved_to(folder)


def earlier_maps(folder: Path) -> Iterator[Path]:
    """Maps of other return periods would pass for results of this run."""
    for path in folder.glob("rain_T*"):
        period = path.stem[len("rain_T") :].replace("_", "", 1)
        if period.isdigit() and path.suffix in (".tif", ".qml"):
            yield path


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
    area, notes = _area(points, basin_wkb, options)
    grid = pixel_grid(area, options.resolution_m)
    values = pd.to_numeric(points[column], errors="coerce")
    surface = ordinary_kriging(_xy(points, area), values, options.variogram, _names(points))
    lowest = 0.0 if values.min() >= 0 else -np.inf
    metadata = [{"field": column, "method": "ordinary_kriging", "variogram": options.variogram}]

    def predict(xy: np.ndarray) -> np.ndarray:
        return np.maximum(surface.predict(xy)[0], lowest)

    with staged_file(path) as scratch:
        (span,) = write_rasters([scratch], grid, area, predict, [column], metadata, "", progress)
    return Maps((MapFile(path, None, *span),), "ordinary_kriging", notes + surface.notes)


def thiessen_layer(
    points: pd.DataFrame, basin_wkb: bytes | None, options: Options
) -> tuple[Layer, Notes]:
    """A polygon for each point that has a share of the area, with the point's columns."""
    if "station" in points and points.duplicated(["station", "lon", "lat"]).any():
        raise InputError(
            tr("Some gauges have several rows. Choose a layer with one point for each gauge.")
        )
    area, notes = _area(points, basin_wkb, options)
    cells, cell_notes = thiessen(_xy(points, area), area, _names(points))
    kept = [index for index, polygon in enumerate(cells.polygons_wkb) if polygon is not None]
    table = points.assign(area_km2=cells.area_km2, weight=cells.weight).iloc[kept]
    polygons = [cells.polygons_wkb[index] for index in kept]
    layer = Layer("thiessen", table.reset_index(drop=True), polygons, area.crs_wkt)
    return layer, notes + cell_notes


def _placed(samples: Samples) -> tuple[Samples, Notes]:
    table = samples.statistics
    known = table[["lon", "lat"]].notna().all(axis=1)
    if not known.any():
        raise InputError(tr("No gauge has coordinates. Give a table or layer of stations."))
    text = tr(
        "Not mapped, for lack of coordinates: {names}.", names=listing(table["station"][~known])
    )
    placed = replace(samples, statistics=table[known].reset_index(drop=True))
    return placed, () if known.all() else (Note(text, warning=True),)


def _area(points: pd.DataFrame, basin_wkb: bytes | None, options: Options) -> tuple[Area, Notes]:
    return study_area(points["lon"], points["lat"], basin_wkb, options.buffer_km)


def _xy(points: pd.DataFrame, area: Area) -> np.ndarray:
    return lonlat_to_xy(points["lon"], points["lat"], area.crs_wkt)


def _names(points: pd.DataFrame) -> list[str] | None:
    return list(points["station"].astype(str)) if "station" in points else None
