"""Ordinary kriging of the gauges' own T-year depths."""

from ...frequency.quantiles import fitted_depths
from ..evidence import Evidence, Field, kriged_depths


def build(evidence: Evidence) -> Field:
    table = evidence.samples.statistics
    depths_mm = fitted_depths(table, evidence.family, evidence.options.return_periods)
    return kriged_depths(evidence, table, depths_mm)
