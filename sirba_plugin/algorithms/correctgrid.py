"""A grid's statistics, scaled to agree with the gauges."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.messages import tr
from .. import parameters
from ..base import SirbaAlgorithm
from ..choices import QUANTILES, SAMPLES

if TYPE_CHECKING:
    from ..job import Job


class CorrectGrid(SirbaAlgorithm):
    group_id = "maps"
    choices = (*SAMPLES, *QUANTILES)

    def displayName(self) -> str:
        return tr("Correct a grid with gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Pairs each gauge with its nearest cell, and multiplies the grid's moments and "
            "L-moments by the mean ratios of gauge to cell. The cells get the corrected "
            "statistics and their rainfall in mm for each return period. The table of ratios "
            "gives the errors before and after.\n"
            "Example: choose the gauges' annual maxima and the output of Annual maxima of a "
            "grid. A ratio of 1.5 for l1 means that the gauges' mean maximum is 50% above the "
            "grid's."
        )

    def inputs(self) -> list[Any]:
        return [*parameters.gauges(), parameters.grid()]

    def outputs(self) -> list[Any]:
        return [
            parameters.sink("OUTPUT", tr("Corrected cells"), parameters.POINTS),
            parameters.sink("RATIOS", tr("Ratios")),
            parameters.sink("PAIRS", tr("Gauges and their cells")),
        ]

    def compute(self, job: Job) -> None:
        from ...core.spatial.correction import correct_grid

        samples = job.samples(until=0.3)
        correction = correct_grid(
            samples, job.cells("GRID", job.progress.part(0.3, 0.9)), job.options
        )
        job.show(correction.notes)
        job.write_points("OUTPUT", correction.cells.assign(duration_h=samples.duration_h))
        job.write_table("RATIOS", correction.table)
        job.write_table("PAIRS", correction.pairs)
