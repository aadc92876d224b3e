"""A grid's statistics, scaled by the mean ratios of gauge to nearest cell (Busteaga, 2024)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..arrays import Array
from ..frequency.choice import choose_family
from ..frequency.lmoments import LMoments, lowest_lkurtosis
from ..frequency.quantiles import depth_columns, fitted_depths
from ..frequency.samples import Samples, cell_statistics
from ..frequency.statistics import lmoments_of, with_ratios
from ..messages import InputError, Note, Notes, listing, tr
from ..options import Options
from ..records.cells import Cells
from .ground import nearest

STATISTICS = ("l1", "l2", "l3", "l4", "median", "sd", "skewness", "kurtosis")
KM_PER_DEGREE = 111.2
SINGLE_CELL_REACH_KM = 50.0
LARGEST_RATIO = 0.9  # of an L-moment to the one that bounds it


@dataclass(frozen=True, eq=False)
class Correction:
    """A row per statistic in ``table``, per gauge in ``pairs``, and per corrected cell."""

    table: pd.DataFrame
    pairs: pd.DataFrame
    cells: pd.DataFrame
    notes: Notes


def correct_grid(samples: Samples, cells: Cells, options: Options) -> Correction:
    """The corrected cells, with their T-year depths."""
    statistics, notes = cell_statistics(cells, samples.duration_h, options.min_years)
    correction = correct_statistics(samples.statistics, statistics)
    law = choose_family(samples.statistics, options)[0]
    depths_mm = fitted_depths(correction.cells, law, options.return_periods)
    if failed := int(np.isnan(depths_mm).any(axis=1).sum()):
        text = tr("{family} has no fit at {count} corrected cells.", family=law.label, count=failed)
        notes += (Note(text, warning=True),)
    columns = depth_columns(depths_mm, options.return_periods)
    table = correction.cells.assign(distribution=law.name, **columns)
    return replace(correction, cells=table, notes=notes + correction.notes)


def correct_statistics(gauges: pd.DataFrame, cells: pd.DataFrame) -> Correction:
    """Pair, take the ratios and apply them. Both tables hold ``lon``, ``lat`` and statistics."""
    pairs, notes = pair_with_cells(gauges, cells)
    table, ratio_notes = ratio_table(pairs)
    ratios = dict(zip(table["statistic"], table["ratio"]))
    scaled = cells[["lon", "lat", "n_years"]].assign(
        **{name: cells[name] * ratio for name, ratio in ratios.items()}
    )
    corrected, feasible_notes = feasible(with_ratios(scaled))
    return Correction(table, pairs, corrected, notes + ratio_notes + feasible_notes)


def pair_with_cells(gauges: pd.DataFrame, cells: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """Each gauge's statistics beside those of its nearest cell, prefixed ``cell_``."""
    placed = gauges.dropna(subset=["lon", "lat"]).reset_index(drop=True)
    if placed.empty:
        raise InputError(tr("No gauge has coordinates. Give a table or layer of stations."))
    index, distance_m = nearest(placed[["lon", "lat"]], cells[["lon", "lat"]])
    columns = ["lon", "lat", *STATISTICS]
    theirs = cells[columns].iloc[index].add_prefix("cell_").reset_index(drop=True)
    pairs = placed[["station", *columns]].assign(distance_km=distance_m / 1000).join(theirs)
    covered = pairs["distance_km"] <= _reach_km(cells)
    if not covered.any():
        raise InputError(
            tr(
                "The grid misses the gauges: its nearest cell is {distance:.0f} km from any of "
                "them. Give a grid that covers them, and check the sign of their longitudes.",
                distance=pairs["distance_km"].min(),
            )
        )
    outside = gauges["station"][~gauges["station"].isin(pairs["station"][covered])]
    text = tr("Outside the grid, and not used to correct it: {names}.", names=listing(outside))
    return pairs[covered].reset_index(drop=True), (Note(text),) if len(outside) else ()


def ratio_table(pairs: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """Each statistic's ratio, and its errors before, after, and with each gauge left out."""
    rows, unsteady = [], []
    for name in STATISTICS:
        gauge, cell = pairs[[name, f"cell_{name}"]].dropna().to_numpy(dtype=float).T
        if not len(gauge) or not cell.any():
            continue
        ratio, left_out, steady = mean_ratio(gauge, cell)
        unsteady += [] if steady else [name]
        factors = {"before": 1.0, "after": ratio, "left_out": left_out}
        errors = [_errors(cell * factor - gauge, stage) for stage, factor in factors.items()]
        rows.append({"statistic": name, "ratio": ratio, **dict(e for es in errors for e in es)})
    text = tr(
        "Some cells have values near zero, so a ratio of means replaces the mean of the ratios "
        "for: {names}.",
        names=listing(unsteady),
    )
    return pd.DataFrame(rows), (Note(text),) if unsteady else ()


def mean_ratio(gauge: Array, cell: Array) -> tuple[float, Array, bool]:
    """The ratio, the same without each pair, and whether it could be a mean of ratios."""
    steady = bool(cell.min() > 0.1 * np.abs(cell).mean())
    above, below = (gauge / cell, np.ones(len(cell))) if steady else (gauge, cell)
    with np.errstate(all="ignore"):
        return above.sum() / below.sum(), (above.sum() - above) / (below.sum() - below), steady


def possible_lmoments(given: LMoments) -> LMoments:
    """The nearest L-moments that a positive variable can have."""
    lcv = np.minimum(given.l2 / given.l1, LARGEST_RATIO)
    t3 = np.clip(given.t3, np.maximum(2 * lcv - 1, -LARGEST_RATIO), LARGEST_RATIO)
    t4 = np.clip(given.t4, lowest_lkurtosis(t3), LARGEST_RATIO)
    return LMoments.of(given.l1, lcv * given.l1, t3, t4, given.t5)


def feasible(cells: pd.DataFrame) -> tuple[pd.DataFrame, Notes]:
    """Bring L-moments back among those that a positive variable can have."""
    given = lmoments_of(cells)
    _, l2, t3, t4, _ = possible = possible_lmoments(given)
    moved = (np.abs(np.subtract(possible, given)) > 1e-9).any(axis=0)
    text = tr(
        "At {count} cells the corrected L-moments were impossible, and were moved to the nearest "
        "possible values.",
        count=moved.sum(),
    )
    notes = (Note(text, warning=True),) if moved.any() else ()
    return with_ratios(cells.assign(l2=l2, l3=t3 * l2, l4=t4 * l2)), notes


def _errors(errors: Array, stage: str) -> Iterator[tuple[str, float]]:
    yield f"rmse_{stage}", float(np.sqrt(np.mean(errors**2)))
    yield f"mae_{stage}", float(np.mean(np.abs(errors)))
    yield f"bias_{stage}", float(np.mean(errors))


def _reach_km(cells: pd.DataFrame) -> float:
    """A gauge further than one step of the grid from every cell is outside it."""
    if len(cells) < 2:
        return SINGLE_CELL_REACH_KM
    lonlat = cells[["lon", "lat"]].to_numpy()
    return KM_PER_DEGREE * float(np.median(cKDTree(lonlat).query(lonlat, k=2)[0][:, 1]))
