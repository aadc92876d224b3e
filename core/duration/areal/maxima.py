"""Annual maxima at points and over squares, and the reduction factors that they show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import Notes

RESAMPLES = 500


@dataclass(frozen=True, eq=False)
class ArealMaxima:
    """``table`` has ``place, area_km2, year, duration_h, rain_mm, point_mm, n_gauges``.

    ``point_mm`` is the mean, over the same square, of that year's maxima at points. The points
    themselves are the rows whose area is ``cell_km2``: 0 for gauges.
    """

    table: pd.DataFrame
    cell_km2: float
    notes: Notes

    @property
    def points(self) -> pd.DataFrame:
        return self.table[self.table["area_km2"] == self.cell_km2]


def year_rows(
    year: int, durations_h: Sequence[float], rain_mm: Array, point_mm: Array, **places: object
) -> pd.DataFrame:
    """Rows from maxima by duration and place. A place needs a maximum of every duration."""
    whole = np.isfinite(rain_mm + point_mm).all(axis=0)
    columns = {
        name: np.tile(np.broadcast_to(np.asarray(values), whole.shape)[whole], len(durations_h))
        for name, values in places.items()
    }
    return pd.DataFrame(
        {
            **columns,
            "year": year,
            "duration_h": np.repeat(np.asarray(durations_h, dtype=float), whole.sum()),
            "rain_mm": rain_mm[:, whole].ravel(),
            "point_mm": point_mm[:, whole].ravel(),
        }
    )


def empirical_factors(maxima: ArealMaxima, confidence: float, seed: int) -> pd.DataFrame:
    """The mean areal maximum over the mean point maximum, with limits from resampling years."""
    squares, rows = maxima.table[maxima.table["area_km2"] > maxima.cell_km2], []
    for (area_km2, duration_h), group in squares.groupby(["area_km2", "duration_h"]):
        areal_mm, point_mm = group.groupby("year")[["rain_mm", "point_mm"]].sum().to_numpy().T
        draws = np.random.default_rng(seed).integers(len(areal_mm), size=(RESAMPLES, len(areal_mm)))
        resampled = areal_mm[draws].sum(axis=1) / point_mm[draws].sum(axis=1)
        lower, upper = np.quantile(resampled, [(1 - confidence) / 2, (1 + confidence) / 2])
        rows.append(
            {
                "area_km2": area_km2,
                "duration_h": duration_h,
                "factor": areal_mm.sum() / point_mm.sum(),
                "lower": lower,
                "upper": upper,
                "n_squares": group["place"].nunique(),
                "n_years": len(areal_mm),
                "n_gauges": group["n_gauges"].median(),
            }
        )
    return pd.DataFrame(rows)


def spread(items: Array, most: int) -> Array:
    """At most so many of the items, taken at even steps."""
    return items[np.unique(np.linspace(0, len(items) - 1, min(most, len(items))).astype(int))]
