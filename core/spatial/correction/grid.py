"""The steps of a correction, from gauges and cells to corrected depths and their scores."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...frequency.choice import choose_family
from ...frequency.quantiles import depth_columns, fitted_depths
from ...frequency.samples import Samples, at_duration, cell_statistics
from ...frequency.statistics import with_ratios
from ...messages import InputError, Note, Notes, tr
from ...options import Options
from ...records.cells import Cells
from .feasibility import feasible
from .methods import METHODS, at_gauges
from .pairing import Pairings, over_all_years, over_common_years, pair_with_cells
from .scores import comparison_table, ratio_table, verdict
from .settings import THESIS, CorrectionSettings
from .spurious import spurious_cells

_SHOWN = ["l1", "l2", "l3", "l4", "median"]


@dataclass(frozen=True, eq=False)
class Correction:
    """A row per statistic in ``table``, per gauge in ``pairs``, and per corrected cell.

    ``pairs`` has the gauge's ``l1``, the grid's ``cell_l1``, then ``corrected_l1`` and
    ``left_out_l1``, and so on. ``comparison`` has a row per statistic and method.
    """

    table: pd.DataFrame
    pairs: pd.DataFrame
    cells: pd.DataFrame
    notes: Notes
    comparison: pd.DataFrame = field(default_factory=pd.DataFrame)
    method: str = THESIS.method


def correct_grid(
    samples: Samples, cells: Cells, options: Options, settings: CorrectionSettings = THESIS
) -> Correction:
    """The corrected cells, with their T-year depths, and the scores of every method."""
    statistics, notes = cell_statistics(cells, samples.duration_h, options.min_years)
    maxima = None if cells.maxima is None else at_duration(cells.maxima, samples.duration_h)
    flags, flag_notes = spurious_cells(statistics, maxima)
    pairings, pair_notes = _pairings(samples, statistics, maxima, options, settings)
    correction = _corrected(pairings.of(settings.method), statistics, settings.method)
    law = choose_family(samples.statistics, options)[0]
    depths_mm = fitted_depths(correction.cells, law, options.return_periods)
    if failed := int(np.isnan(depths_mm).any(axis=1).sum()):
        text = tr("{family} has no fit at {count} corrected cells.", family=law.label, count=failed)
        notes += (Note(text, warning=True),)
    columns = depth_columns(depths_mm, options.return_periods)
    table = correction.cells.join(flags).assign(distribution=law.name, **columns)
    comparison = comparison_table(pairings, law, options.return_periods, settings.method)
    notes += (*flag_notes, *pair_notes, *correction.notes, verdict(comparison, settings.method))
    return replace(correction, cells=table, notes=notes, comparison=comparison)


def correct_statistics(gauges: pd.DataFrame, cells: pd.DataFrame) -> Correction:
    """The thesis's correction alone. Both tables hold ``lon``, ``lat`` and statistics."""
    pairs, notes = pair_with_cells(gauges, cells)
    correction = _corrected(pairs, cells.reset_index(drop=True), THESIS.method)
    return replace(correction, notes=notes + correction.notes)


def _pairings(
    samples: Samples,
    cells: pd.DataFrame,
    maxima: pd.DataFrame | None,
    options: Options,
    settings: CorrectionSettings,
) -> tuple[Pairings, Notes]:
    pairs, notes = pair_with_cells(samples.statistics, cells)
    if not settings.common_years:
        return over_all_years(pairs, cells), notes
    if maxima is None or not samples.series:
        raise InputError(
            tr(
                "Common years need the annual maxima of both the gauges and the grid, not their "
                "statistics. Give records or maxima, or compare over all years."
            )
        )
    pairings, dropped = over_common_years(pairs, cells, samples.series, maxima, options.min_years)
    return pairings, notes + dropped


def _corrected(pairs: pd.DataFrame, cells: pd.DataFrame, method: str) -> Correction:
    table, ratio_notes = ratio_table(pairs, method)
    scaled = cells[["lon", "lat", "n_years"]].join(METHODS[method](pairs, cells, False))
    corrected, feasible_notes = feasible(with_ratios(scaled))
    after = at_gauges(method, pairs, False)[_SHOWN].add_prefix("corrected_")
    left_out = at_gauges(method, pairs, True)[_SHOWN].add_prefix("left_out_")
    notes = ratio_notes + feasible_notes
    return Correction(table, pairs.join(after).join(left_out), corrected, notes, method=method)
