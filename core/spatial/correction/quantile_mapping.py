"""Quantile mapping of annual maxima, through GEV laws so that statistics alone are enough."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import eval_sh_legendre, expit

from ...arrays import Array
from ...frequency.families import family
from ...frequency.lmoments import LMoments
from .feasibility import possible_lmoments
from .pairing import STATISTICS, grid_at_gauges
from .ratios import pooled, record_weights

# Even steps of the log-odds integrate a heavy tail well. The middle one is the median.
_PROBABILITIES = expit(np.linspace(-24, 24, 241))
_WEIGHTS = _PROBABILITIES * (1 - _PROBABILITIES)
_TO_LMOMENTS = eval_sh_legendre(np.arange(4)[:, None], _PROBABILITIES) * _WEIGHTS / _WEIGHTS.sum()


def by_quantile_mapping(pairs: pd.DataFrame, grid: pd.DataFrame, left_out: bool) -> pd.DataFrame:
    """Replace each depth by the gauges' depth that is as rare as it is in their cells.

    The ordinary moments are left empty: the mapped tail may have none.
    """
    weights = record_weights(pairs)
    gauges_mm = _regional_quantiles(pairs, weights, left_out)
    cells_mm = _regional_quantiles(grid_at_gauges(pairs), weights, left_out)
    own_mm = _quantiles(grid["l1"], grid["l2"], grid["l3"] / grid["l2"])
    if left_out:
        mapped_mm = np.array([_mapped(*curves) for curves in zip(own_mm, cells_mm, gauges_mm)])
    else:
        mapped_mm = _mapped(own_mm, cells_mm[0], gauges_mm[0])
    table = pd.DataFrame(mapped_mm @ _TO_LMOMENTS.T, columns=["l1", "l2", "l3", "l4"])
    return table.assign(median=mapped_mm[:, len(_PROBABILITIES) // 2]).reindex(columns=STATISTICS)


def _regional_quantiles(table: pd.DataFrame, weights: Array, left_out: bool) -> Array:
    l1, l2, l3 = table[["l1", "l2", "l3"]].to_numpy(dtype=float).T
    return _quantiles(*(pooled(values, weights, left_out) for values in (l1, l2, l3 / l2)))


def _quantiles(l1: object, l2: object, t3: object) -> Array:
    law = family("gev")
    parameters = law.from_lmoments(possible_lmoments(LMoments.of(l1, l2, t3)))
    return np.maximum(law.quantile(_PROBABILITIES, parameters[..., None]), 0)


def _mapped(rain_mm: Array, cells_mm: Array, gauges_mm: Array) -> Array:
    """Beyond the 2 in 1,000 at either end, the ratio reached there is kept."""
    trusted = (np.abs(_PROBABILITIES - 0.5) < 0.498) & (cells_mm > 0)
    if not trusted.any():
        return np.full(rain_mm.shape, np.nan)
    source, target = cells_mm[trusted], gauges_mm[trusted]
    inside = np.clip(rain_mm, source[0], source[-1])
    return np.interp(inside, source, target) * rain_mm / inside
