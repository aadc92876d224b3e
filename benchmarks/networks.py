"""Synthetic networks of annual maxima whose true depths are known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import ndtr

from sirba.core.arrays import Array
from sirba.core.frequency.families import family
from sirba.core.frequency.lmoments import LMoments
from sirba.core.frequency.samples import Samples, gauge_samples
from sirba.core.records.gauges import Gauges

PERIODS = (10.0, 100.0)
SIDE_DEGREES = 2.0


@dataclass(frozen=True)
class Network:
    """``truth_mm`` holds the true depths at ``places``, which have no gauge."""

    samples: Samples
    places: pd.DataFrame
    truth_mm: Array


def synthetic_network(
    gauges: int, seed: int, years: int = 30, signal: float = 1.0, storm_km: float = 30.0
) -> Network:
    """GEV maxima over random fields, with storms shared over about ``storm_km``."""
    random, law = np.random.default_rng(seed), family("gev")
    lonlat = random.random((gauges + 40, 2)) * SIDE_DEGREES + (2, 0)
    km = 111 * cdist(lonlat, lonlat)

    def fields(correlation: Array, count: int) -> Array:
        factor = np.linalg.cholesky(correlation + 1e-9 * np.eye(len(correlation)))
        return factor @ random.standard_normal((len(correlation), count))

    mean, lcv, t3 = signal * fields(np.exp(-((km / 90) ** 1.5)), 3).T
    l1 = 60 * np.exp(0.15 * mean)
    truth = law.from_lmoments(LMoments.of(l1, l1 * 0.17 * np.exp(0.08 * lcv), 0.2 + 0.03 * t3))
    scores = fields(0.1 + 0.9 * np.exp(-km[:gauges, :gauges] / storm_km), years)
    rain_mm = law.quantile(ndtr(scores), truth[:, :gauges, None])
    table = pd.DataFrame(lonlat, columns=["lon", "lat"])
    stations = table[:gauges].assign(station=[f"Synthetic {number}" for number in range(gauges)])
    maxima = pd.DataFrame(
        {
            "station": np.repeat(stations["station"].to_numpy(), years),
            "year": np.tile(1980 + np.arange(years), gauges),
            "duration_h": 24.0,
            "rain_mm": rain_mm.ravel(),
        }
    )
    samples = gauge_samples(Gauges(stations, maxima=maxima))
    return Network(samples, table[gauges:], law.depths(PERIODS, truth[:, gauges:]))
