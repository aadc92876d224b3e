"""Rainfall grids: what a file holds, which cells to take, and their depths in time order."""

from .reader import read_cells, read_daily_totals
from .signatures import is_grid

__all__ = ["is_grid", "read_cells", "read_daily_totals"]
