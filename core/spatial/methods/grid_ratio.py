"""Ordinary kriging of the T-year depths of a grid corrected by mean ratios (Busteaga, 2024)."""

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...arrays import Array
from ...frequency.lmoments import LMoments
from ...frequency.quantiles import fitted_depths
from ...messages import InputError, tr
from ..correction import correct_statistics, mean_ratio, possible_lmoments
from ..evidence import Evidence, Field, in_order
from ..kriging import FEWEST_POINTS, ordinary_kriging
from ..variogram import Variogram

_LMOMENTS = ["l1", "l2", "l3", "l4"]
_NEAREST_CELLS = 25


def build(evidence: Evidence) -> Field:
    if evidence.cells is None:
        raise InputError(tr("The method grid_ratio needs a grid. Give one, or change the method."))
    if evidence.family.logarithmic:
        raise InputError(
            tr(
                "The method grid_ratio cannot use {family}, which is fitted to logarithms. "
                "Choose another distribution or another method.",
                family=evidence.family.name,
            )
        )
    correction = correct_statistics(evidence.samples.statistics, evidence.cells)
    depths_mm = fitted_depths(correction.cells, evidence.family, evidence.options.return_periods)
    surface = ordinary_kriging(evidence.xy(correction.cells), depths_mm, evidence.options.variogram)
    return Field(
        lambda xy: in_order(surface.predict(xy)[0]),
        lambda: _left_out(evidence, evidence.cells, correction.pairs, surface.variogram),
        surface.notes,
    )


def _left_out(
    evidence: Evidence, cells: pd.DataFrame, pairs: pd.DataFrame, variogram: Variogram
) -> Array:
    """Correct the cells around each gauge by the other gauges' ratios, and krige them."""
    ratios = pd.DataFrame(1.0, evidence.samples.statistics["station"], _LMOMENTS)
    for name in _LMOMENTS:
        known = pairs.dropna(subset=[name, f"cell_{name}"])
        if len(known) > 1:
            gauge, cell = known[name].to_numpy(), known[f"cell_{name}"].to_numpy()
            ratios[name], left_out, _ = mean_ratio(gauge, cell)
            ratios.loc[known["station"], name] = left_out
    cell_xy, law = evidence.xy(cells), evidence.family
    around = cKDTree(cell_xy).query(evidence.gauge_xy, min(_NEAREST_CELLS, len(cells)))[1]
    l1, l2, l3, l4 = (cells[_LMOMENTS].to_numpy()[around] * ratios.to_numpy()[:, None]).T
    parameters = law.from_lmoments(possible_lmoments(LMoments.of(l1, l2, l3 / l2, l4 / l2)))
    depths_mm = law.depths(evidence.options.return_periods, parameters).swapaxes(0, 1)
    predicted_mm = np.full(evidence.gauge_depths.shape, np.nan)
    for row, (xy, near, values) in enumerate(zip(evidence.gauge_xy, around, depths_mm)):
        if np.isfinite(values[:, 0]).sum() >= FEWEST_POINTS:
            predicted_mm[row] = ordinary_kriging(cell_xy[near], values, variogram).predict(xy)[0]
    return in_order(predicted_mm)
