"""The mean of the gauges' own depths, weighted by their years of record."""

import numpy as np

from ..evidence import Evidence, Field


def build(evidence: Evidence) -> Field:
    years = evidence.samples.statistics[["n_years"]].to_numpy()
    weights = years * np.isfinite(evidence.gauge_depths)
    terms = weights * np.nan_to_num(evidence.gauge_depths)
    total, weight = terms.sum(axis=0), weights.sum(axis=0)
    return Field(
        lambda xy: np.tile(total / weight, (len(xy), 1)),
        lambda: (total - terms) / np.maximum(weight - weights, 1),
    )
