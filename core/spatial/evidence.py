"""What a map method is given, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

import numpy as np
import pandas as pd

from ..arrays import Array
from ..frequency.distribution import Distribution
from ..frequency.samples import Samples
from ..messages import Notes
from .area import Area
from .ground import lonlat_to_xy
from .kriging import ordinary_kriging

if TYPE_CHECKING:
    from ..options import Options


@dataclass(frozen=True, eq=False)
class Evidence:
    """Gauges that have coordinates, and the statistics of the grid's cells if there is a grid."""

    samples: Samples
    cells: pd.DataFrame | None
    family: Distribution
    area: Area
    options: Options

    def xy(self, table: pd.DataFrame) -> Array:
        return lonlat_to_xy(table["lon"], table["lat"], self.area.crs_wkt)


@dataclass(frozen=True)
class Field:
    """``predict`` maps n points, in the area's CRS, to depths in mm shaped (n, return periods)."""

    predict: Callable[[Array], Array]
    notes: Notes = ()


def kriged_depths(evidence: Evidence, table: pd.DataFrame, depths_mm: Array) -> Field:
    """Krige every return period with the same weights, and keep them in order."""
    names = list(table["station"]) if "station" in table else None
    surface = ordinary_kriging(evidence.xy(table), depths_mm, evidence.options.variogram, names)

    def predict(xy: Array) -> Array:
        return np.maximum.accumulate(np.maximum(surface.predict(xy)[0], 0), axis=1)

    return Field(predict, surface.notes)
