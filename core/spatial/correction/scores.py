"""The errors of the corrections at the gauges."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Array
from ...frequency.distribution import Distribution
from ...frequency.quantiles import depth_columns, fitted_depths
from ...frequency.statistics import with_ratios
from ...messages import Note, Notes, listing, tr
from .methods import METHODS, at_gauges
from .pairing import STATISTICS, Pairings, grid_at_gauges
from .ratios import known_pairs, mean_ratio

FEWEST_GAUGES = 3
COMPARISON_COLUMNS = [
    *("statistic", "method", "gauges", "rmse_mm", "constant_rmse_mm", "mae_mm", "bias_mm", "chosen")
]


def ratio_table(pairs: pd.DataFrame, method: str = "mean_ratio") -> tuple[pd.DataFrame, Notes]:
    """Each statistic's ratio, and its errors before, after, left out, and without the grid.

    For a method with no single ratio, it is the mean ratio of corrected to raw at the gauges.
    """
    grid, rows, unsteady = grid_at_gauges(pairs).reset_index(drop=True), [], []
    stages = {
        "before": grid,
        "after": METHODS[method](pairs, grid, False),
        "left_out": METHODS[method](pairs, grid, True),
        "constant": METHODS["constant"](pairs, grid, True),
    }
    for name in STATISTICS:
        known, gauge, cell = known_pairs(pairs, name)
        if not np.isfinite(after := stages["after"][name].to_numpy()[known]).any():
            continue
        ratio, _, steady = mean_ratio(after, cell)
        unsteady += [] if steady else [name]
        row = {"statistic": name, "ratio": ratio}
        for stage, values in stages.items():
            row.update(_errors(values[name].to_numpy()[known] - gauge, stage))
        rows.append(row)
    text = tr(
        "Some cells have values near zero, so a ratio of means replaces the mean of the ratios "
        "for: {names}.",
        names=listing(unsteady),
    )
    return pd.DataFrame(rows), (Note(text),) if unsteady else ()


def comparison_table(
    pairings: Pairings, law: Distribution, return_periods: Sequence[float], chosen: str
) -> pd.DataFrame:
    """Every method's errors with each gauge left out, on the gauges that all can predict."""

    def scored(table: pd.DataFrame) -> pd.DataFrame:
        depths = depth_columns(fitted_depths(table, law, return_periods), return_periods)
        return table[["l1", "l2"]].assign(**depths)

    if len(pairings.nearest) < FEWEST_GAUGES:
        return pd.DataFrame(columns=COMPARISON_COLUMNS)
    observed, rows = scored(with_ratios(pairings.nearest[list(STATISTICS)])), []
    errors = {name: scored(at_gauges(name, pairings.of(name), True)) - observed for name in METHODS}
    for statistic in observed:
        shared = pd.DataFrame({name: errors[name][statistic] for name in METHODS}).dropna()
        if len(shared) >= FEWEST_GAUGES:
            scores = {name: _errors(shared[name].to_numpy(), "mm") for name in METHODS}
            common = {"gauges": len(shared), "constant_rmse_mm": scores["constant"]["rmse_mm"]}
            rows += [
                {"statistic": statistic, "method": name, "chosen": name == chosen, **common, **own}
                for name, own in scores.items()
            ]
    return pd.DataFrame(rows, columns=COMPARISON_COLUMNS)


def verdict(comparison: pd.DataFrame, chosen: str) -> Note:
    """Whether the correction predicts the mean annual maximum better than no grid at all."""
    rmse_mm = comparison[comparison["statistic"] == "l1"].set_index("method")["rmse_mm"]
    if rmse_mm.empty:
        text = tr(
            "The corrections cannot be compared on fewer than {count} gauges.", count=FEWEST_GAUGES
        )
        return Note(text, warning=True)
    text = tr(
        "With each gauge left out, the RMSE of the mean annual maximum is {raw:.2f} mm for the "
        "raw grid, {own:.2f} mm after the correction {method}, and {constant:.2f} mm for the mean "
        "of the other gauges. The lowest is that of {best}.",
        raw=rmse_mm["raw"],
        own=rmse_mm[chosen],
        method=chosen,
        constant=rmse_mm["constant"],
        best=rmse_mm.idxmin(),
    )
    if rmse_mm[chosen] <= rmse_mm["constant"]:
        return Note(text)
    caution = tr("The corrected grid predicts the gauges worse than a constant.")
    return Note(f"{caution} {text}", warning=True)


def _errors(errors: Array, suffix: str) -> dict[str, float]:
    return {
        f"rmse_{suffix}": float(np.sqrt(np.mean(errors**2))),
        f"mae_{suffix}": float(np.mean(np.abs(errors))),
        f"bias_{suffix}": float(np.mean(errors)),
    }
