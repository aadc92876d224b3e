"""One rainfall raster for each return period."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.messages import tr
from .. import parameters
from ..base import SirbaAlgorithm
from ..choices import QUANTILES, RASTERS, SAMPLES

if TYPE_CHECKING:
    from ..job import Job


class RainfallMap(SirbaAlgorithm):
    group_id = "maps"
    choices = (*SAMPLES, *QUANTILES, *RASTERS, "METHOD", "SEED")

    def displayName(self) -> str:
        return tr("Rainfall maps")

    def shortHelpString(self) -> str:
        return tr(
            "Writes one GeoTIFF in mm for each return period, from the gauges and, if you give "
            "one, a grid corrected to them. A longer return period never has less rain than a "
            "shorter one. The maps load with one colour scale. Without a basin, they cover the "
            "gauges and the buffer.\n"
            "Example: choose the output of Statistics of annual maxima, your basin and the "
            "return periods 10,100. The folder gets rain_T10.tif and rain_T100.tif."
        )

    def inputs(self) -> list[Any]:
        return [*parameters.gauges(), parameters.grid(optional=True), parameters.basin()]

    def outputs(self) -> list[Any]:
        return parameters.map_outputs()

    def compute(self, job: Job) -> None:
        from ...core.mapping import map_rainfall
        from ...core.study import grid_bounds

        basin, samples = job.basin(), job.samples(until=0.2)
        bounds = grid_bounds(samples, basin, job.options)
        cells = job.cells("GRID", job.progress.part(0.2, 0.5), bounds) if job.has("GRID") else None
        maps = map_rainfall(
            samples, cells, basin, job.options, job.folder(), job.progress.part(0.5, 1)
        )
        job.show(maps.notes)
        job.load_maps(maps)
