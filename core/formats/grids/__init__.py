"""Rainfall grids: what a file holds, which cells to take, and their depths in time order.

The readers load on first use, so that ``hints`` can be imported without numpy or GDAL.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from .signatures import is_grid

if TYPE_CHECKING:
    from .maxima import read_cells
    from .reader import open_grid, read_daily_totals
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(name)
        module = ".maxima" if name == "read_cells" else ".reader"
        return getattr(import_module(module, __name__), name)


__all__ = ["is_grid", "open_grid", "read_cells", "read_daily_totals"]
