"""The tables, layers and record of a study."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..progress import SILENT, Progress
from ..results import Study
from ..spatial.ground import WGS84, spatial_reference
from .geopackage import Layer, point_layer, write_geopackage
from .run_record import FORMAT_VERSION, write_run_record
from .tables import write_csv

STUDY_FILES = (
    *("annual_maxima.csv", "years.csv", "statistics.csv", "fits.csv", "quantiles.csv"),
    *("ddf.csv", "correction.csv", "validation.csv", "study.gpkg", "report.html", "run.json"),
)


def study_tables(study: Study) -> dict[str, pd.DataFrame]:
    """The study's tables by name, for the steps that were run."""
    maxima = study.gauges.maxima
    validation = study.maps.validation if study.maps else None
    tables = {
        "annual_maxima": None if maxima is None else study.gauges.labelled(maxima),
        "years": study.gauges.years,
        "statistics": study.samples.statistics.assign(duration_h=study.samples.duration_h),
        "fits": study.fits.table,
        "quantiles": study.fits.quantiles,
        "ddf": study.ddf.table if study.ddf else None,
        "correction": study.correction.table if study.correction else None,
        "validation": validation.table if validation and len(validation.table) else None,
    }
    return {name: table for name, table in tables.items() if table is not None}


def write_study(study: Study, report_html: str, progress: Progress = SILENT) -> None:
    """Write all but the maps into the study's folder, which the caller stages."""
    for name, table in progress.part(0, 0.4).over(study_tables(study).items()):
        write_csv(study.folder / f"{name}.csv", table)
    metadata = {"sirba_format": "study", "sirba_format_version": str(FORMAT_VERSION)}
    write_geopackage(study.folder / "study.gpkg", _layers(study), metadata, progress.part(0.4, 1))
    (study.folder / "report.html").write_text(report_html, encoding="utf-8")
    write_run_record(study.folder / "run.json", study)


def _layers(study: Study) -> Iterator[Layer]:
    duration_h = study.samples.duration_h
    yield point_layer("gauges", study.fits.gauges.assign(duration_h=duration_h))
    if study.gauges.maxima is not None:
        yield Layer("annual_maxima", study.gauges.maxima)
    if study.gauges.years is not None:
        yield Layer("years", study.gauges.years)
    if study.thiessen is not None:
        yield study.thiessen
    if study.correction is not None:
        yield point_layer("cells", study.correction.cells.assign(duration_h=duration_h))
    if study.maps and study.maps.validation and len(study.maps.validation.residuals):
        yield point_layer("residuals", study.maps.validation.residuals)
    if study.basin_wkb is not None:
        crs_wkt = spatial_reference(WGS84).ExportToWkt()
        yield Layer("basin", pd.DataFrame({"name": ["basin"]}), [study.basin_wkb], crs_wkt)
