"""What a rainfall grid holds, cell by cell."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from ..messages import Notes


@dataclass(frozen=True)
class Cells:
    """Annual maxima of grid cells, or only their statistics. Longitudes run from -180 to 180.

    ``maxima`` has the columns ``lon, lat, year, duration_h, rain_mm``, for kept years only.
    ``statistics`` has ``lon, lat, l1, l2, l3, l4``, and any other moments that were given.
    """

    maxima: pd.DataFrame | None = None
    statistics: pd.DataFrame | None = None
    notes: Notes = ()
