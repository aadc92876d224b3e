"""Ordinary kriging of the T-year depths of a grid corrected by mean ratios (Busteaga, 2024)."""

from ...frequency.quantiles import fitted_depths
from ...messages import InputError, tr
from ..correction import correct_statistics
from ..evidence import Evidence, Field, kriged_depths


def build(evidence: Evidence) -> Field:
    if evidence.cells is None:
        raise InputError(tr("The method grid_ratio needs a grid. Give one, or change the method."))
    if evidence.family.logarithmic:
        raise InputError(
            tr(
                "The method grid_ratio cannot use {family}, which is fitted to logarithms. "
                "Choose another distribution or another method.",
                family=evidence.family.name,
            )
        )
    cells = correct_statistics(evidence.samples.statistics, evidence.cells).cells
    depths_mm = fitted_depths(cells, evidence.family, evidence.options.return_periods)
    return kriged_depths(evidence, cells, depths_mm)
