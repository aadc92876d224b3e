"""A grid's statistics, corrected to agree with gauges, and scored with each gauge left out."""

from .feasibility import possible_lmoments
from .grid import Correction, correct_grid, correct_statistics
from .pairing import STATISTICS
from .ratios import mean_ratio
from .scores import ratio_table
from .settings import CorrectionSettings

__all__ = [
    "STATISTICS",
    "Correction",
    "CorrectionSettings",
    "correct_grid",
    "correct_statistics",
    "mean_ratio",
    "possible_lmoments",
    "ratio_table",
]
