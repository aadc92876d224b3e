"""A raster of one field, by ordinary kriging."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterRasterDestination

from ...core.messages import tr
from .. import parameters, styles
from ..base import SirbaAlgorithm
from ..choices import RASTERS

if TYPE_CHECKING:
    from ..job import Job


class Kriging(SirbaAlgorithm):
    group_id = "maps"
    choices = RASTERS

    def displayName(self) -> str:
        return tr("Ordinary kriging")

    def shortHelpString(self) -> str:
        return tr(
            "Interpolates a numeric field of points to a GeoTIFF. The variogram is fitted to "
            "the points, and distances are in metres on the ground whatever the layer's CRS. "
            "Points with no value are skipped. To map several return periods, use Rainfall "
            "maps, which keeps them from crossing.\n"
            "Example: choose the output of Fit distributions and the field T100, for a map of "
            "the 100-year rainfall in mm."
        )

    def inputs(self) -> list[Any]:
        return [
            parameters.source("INPUT", tr("Points"), parameters.POINTS),
            parameters.numeric_field("FIELD", tr("Field to map")),
            parameters.basin(),
        ]

    def outputs(self) -> list[Any]:
        return [QgsProcessingParameterRasterDestination("OUTPUT", tr("Kriged map"))]

    def compute(self, job: Job) -> None:
        from ...core.mapping import krige_field

        points, column = job.points("INPUT"), job.value("FIELD")
        maps = krige_field(
            points, column, job.basin(), job.options, job.raster_path(), job.progress
        )
        job.show(maps.notes)
        file, unit = maps.files[0], "mm" if styles.is_depth(column) else ""
        job.load_raster(
            partial(styles.rainfall, minimum=file.minimum, maximum=file.maximum, unit=unit)
        )
