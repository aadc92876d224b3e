"""The steps of a delineation that another program, such as GRASS, may take over."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array
from .catchment import Catchment
from .routing import Routing


@dataclass(frozen=True, eq=False)
class Engine:
    """The built-in engine."""

    routing: Routing

    def basin_cells(self, catchment: Catchment) -> Array:
        """The cells to outline."""
        return catchment.cells

    def is_stream(self, cells: Array, stream_km2: float) -> Array:
        return self.routing.drained_km2[cells] >= stream_km2
