"""The intensity-duration-area-frequency model of Panthou et al. (2014), and its fit tests."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Array
from ...frequency.families import family
from ...frequency.goodness import LEVEL, distances
from ...messages import InputError, tr
from ...progress import SILENT, Progress
from .maxima import ArealMaxima
from .model import ArealModel

GEV = family("gev")
FEWEST_TESTED_YEARS = 5
SIMULATIONS = 1999


@dataclass(frozen=True, eq=False)
class Idaf:
    """Seven parameters: the model's four, and the GEV of the point depth in mm over 1 hour."""

    model: ArealModel
    gev: Array

    def scale(self, area_km2: ArrayLike, duration_h: ArrayLike) -> Array:
        """Depths over this area and duration, as multiples of the 1-hour point depth."""
        growth = np.asarray(duration_h, dtype=float) ** (1 + self.model.eta)
        return np.asarray(growth * self.model.factor(area_km2, duration_h))

    def depths(self, area_km2: float, duration_h: float, return_periods: ArrayLike) -> Array:
        depths_mm: Array = self.scale(area_km2, duration_h) * GEV.depths(return_periods, self.gev)
        return depths_mm


def fit_idaf(maxima: ArealMaxima, model: ArealModel) -> Idaf:
    """One GEV, by L-moments, for the point maxima of all durations scaled to 1 hour."""
    points = maxima.points
    scaled = (points["rain_mm"] / points["duration_h"] ** (1 + model.eta)).to_numpy()
    gev = GEV.from_lmoments(GEV.lmoments_of(scaled))
    if not np.isfinite(gev).all():
        raise InputError(tr("No GEV fits the point maxima. Check that they are rainfall."))
    return Idaf(model, gev)


def idaf_tests(
    maxima: ArealMaxima, idaf: Idaf, seed: int, progress: Progress = SILENT
) -> pd.DataFrame:
    """Per area and duration, the share of series that each test rejects at the 5% level.

    As in the paper, the regional law is taken as known: one series has little say in it.
    """
    table, rows = maxima.table, []
    scaled = table["rain_mm"] / idaf.scale(table["area_km2"], table["duration_h"])
    groups = list(table.assign(scaled=scaled).groupby(["area_km2", "duration_h"]))
    for key, group in progress.over(groups):
        rejected = [
            distances(np.sort(series), GEV, idaf.gev)[:2] > _critical_values(len(series), seed)
            for _, series in group.groupby("place")["scaled"]
            if len(series) >= FEWEST_TESTED_YEARS
        ]
        rows.append((*key, len(rejected), *(np.mean(rejected, 0) if rejected else [np.nan] * 2)))
    return pd.DataFrame(
        rows, columns=["area_km2", "duration_h", "n_series", "ks_rejected", "ad_rejected"]
    )


@lru_cache(maxsize=256)
def _critical_values(size: int, seed: int) -> Array:
    """Of Kolmogorov-Smirnov and Anderson-Darling, which are the same for any known law."""
    gev = np.array([0.0, 1.0, 0.1])
    samples = GEV.quantile(np.sort(np.random.default_rng(seed).random((SIMULATIONS, size))), gev)
    return np.asarray(np.quantile(distances(samples, GEV, gev)[:2], 1 - LEVEL, axis=1))
