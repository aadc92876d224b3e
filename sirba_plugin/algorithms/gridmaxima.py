"""The largest rainfall of each year in each cell of a grid."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterExtent

from ...core.messages import InputError, Note, tr
from .. import parameters
from ..base import SirbaAlgorithm
from ..choices import GRID_HINTS, SAMPLES

if TYPE_CHECKING:
    from ..job import Job


class GridMaxima(SirbaAlgorithm):
    group_id = "records"
    choices = (*SAMPLES, "DURATIONS", *GRID_HINTS, "SCHEDULER")

    def displayName(self) -> str:
        return tr("Annual maxima of a grid")

    def shortHelpString(self) -> str:
        return tr(
            "Reads a rainfall grid such as ERA5, in one file or several, and finds each cell's "
            "annual maxima in mm. The cell statistics are those of the duration to fit. Set an "
            "extent to read only part of a large grid.\n"
            "It takes NetCDF, GRIB, GeoTIFF and zips of them: ERA5, ERA5-Land, CHIRPS, IMERG and "
            "climate models. The log says how each file was read, and the advanced parameters "
            "override it. To match gauges read at 06:00 UTC, start the day at hour 6.\n"
            "Either output can be the grid of the study and of the map tools, which then need "
            "not read the files again. Maxima are also cached, so a cancelled run resumes.\n"
            "Example: choose hourly ERA5 files of total precipitation for 1991-2005 and "
            "2006-2020, and set the durations to 1d. Each cell gets 30 maxima."
        )

    def inputs(self) -> list[Any]:
        return [
            parameters.grid("INPUT"),
            QgsProcessingParameterExtent("EXTENT", tr("Extent of the grid"), optional=True),
        ]

    def outputs(self) -> list[Any]:
        return [
            parameters.sink("OUTPUT", tr("Cell maxima"), parameters.POINTS),
            parameters.sink("STATISTICS", tr("Cell statistics"), parameters.POINTS),
        ]

    def compute(self, job: Job) -> None:
        from ...core.frequency.samples import cell_statistics

        cells = job.cells("INPUT", job.progress.part(0, 0.9), job.bounds("EXTENT"))
        if cells.maxima is None:
            raise InputError(tr("Statistics hold no annual maxima. Choose the grid's files."))
        job.write_points("OUTPUT", cells.maxima)
        if not job.has("STATISTICS"):
            return
        try:
            table, notes = cell_statistics(cells, job.options.duration_h, job.options.min_years)
        except InputError as error:
            notes = (Note(tr("No cell statistics. {reason}", reason=error), warning=True),)
        else:
            job.write_points("STATISTICS", table.assign(duration_h=job.options.duration_h))
        job.show(notes)
