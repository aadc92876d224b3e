"""The largest rainfall of each year at each gauge."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.messages import InputError, tr
from .. import parameters
from ..base import SirbaAlgorithm
from ..choices import HINTS, YEARS

if TYPE_CHECKING:
    from ..job import Job


class AnnualMaxima(SirbaAlgorithm):
    group_id = "records"
    choices = ("DURATIONS", *YEARS, *HINTS)

    def displayName(self) -> str:
        return tr("Annual maxima of gauges")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the largest rainfall of each year over moving windows of each duration. "
            "Give imported gauges, or a file of records. A year with too many days "
            "missing is dropped, and the table of years says why.\n"
            "The output has a point for each gauge, year and duration. Use it as the input of "
            "the frequency tools.\n"
            "Example: for 1-day and 3-day maxima of a wet season from April to October, set the "
            "durations to 1d,3d, the first month to 4 and the last month to 10."
        )

    def inputs(self) -> list[Any]:
        return parameters.gauges()

    def outputs(self) -> list[Any]:
        return [
            parameters.sink("OUTPUT", tr("Annual maxima"), parameters.POINTS),
            parameters.sink("YEARS", tr("Years kept and dropped")),
        ]

    def compute(self, job: Job) -> None:
        gauges = job.gauges(until=0.9)
        if gauges.maxima is None:
            raise InputError(tr("Statistics hold no annual maxima. Choose the gauges' records."))
        job.write_points("OUTPUT", gauges.labelled(gauges.located(gauges.maxima)))
        if gauges.years is not None:
            job.write_table("YEARS", gauges.years)
