"""Areal maxima from a grid: means over blocks of n by n cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Array
from ...messages import InputError, Note, tr
from ...progress import SILENT, Progress
from ...records.grid_maxima import annual_maxima
from ...records.windows import steps_per_window
from ...records.years import YearRule
from ...spatial.ground import distances_m
from .maxima import ArealMaxima, spread, year_rows
from .series import areal_means

if TYPE_CHECKING:
    from ...formats.grids.reader import Grid

SIDES = (2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40, 50)
LARGEST_KM2 = 50_000.0
MOST_BLOCKS = 24
MOST_VALUES_A_YEAR = 40_000_000


def grid_maxima(
    grid: Grid, durations_h: Sequence[float], rule: YearRule, progress: Progress = SILENT
) -> ArealMaxima:
    """The point is one cell, so the factors are relative to a cell's rainfall."""
    durations_h, count = sorted(durations_h), len(grid.lon)
    step_minutes = grid.batches[0].timing.step_minutes
    steps_per_window(durations_h, step_minutes, grid.name)
    daily = all(duration_h % 24 == 0 for duration_h in durations_h)
    _check_size(grid, 366 if daily else 366 * 1440 // step_minutes)
    lattice, cell_km2 = _lattice(grid)
    weights = np.array(list(_blocks(lattice, cell_km2)))
    stream = (
        replace(block, rain_mm=np.hstack([block.rain_mm, areal_means(block.rain_mm, weights)]))
        for block in (grid.days(progress) if daily else grid.steps(progress))
    )
    places = np.arange(count + len(weights))
    cells = annual_maxima(stream, places, places, durations_h, rule, grid.name)
    sizes, tables = np.concatenate([np.ones(count), (weights > 0).sum(axis=1)]), []
    for year, rows in cast("pd.DataFrame", cells.maxima).groupby("year"):
        wide = rows.pivot(index="duration_h", columns="lon", values="rain_mm")
        rain_mm = wide.reindex(index=durations_h, columns=places).to_numpy()
        point_mm = np.hstack([rain_mm[:, :count], areal_means(rain_mm[:, :count], weights)])
        columns = {"place": places, "area_km2": sizes * cell_km2, "n_gauges": sizes}
        tables.append(year_rows(year, durations_h, rain_mm, point_mm, **columns))
    text = tr(
        "The factors are relative to one cell of {cell:.0f} km², which is already an average. "
        "They reduce a gauge's rainfall too little.",
        cell=cell_km2,
    )
    notes = (*grid.notes, *cells.notes, Note(text, warning=True))
    return ArealMaxima(pd.concat(tables, ignore_index=True), cell_km2, notes)


def _check_size(grid: Grid, steps_a_year: int) -> None:
    most = min(MOST_VALUES_A_YEAR // steps_a_year, 40_000)
    if len(grid.lon) > most:
        raise InputError(
            tr(
                "{name} has {count} cells. Set an extent of at most {most} cells, in one climate.",
                name=grid.name,
                count=len(grid.lon),
                most=most,
            )
        )


def _lattice(grid: Grid) -> tuple[Array, float]:
    """The cells' indices by row and column, and the area in km² of the middle cell."""
    unwrapped = (grid.lon - grid.lon[0] + 180) % 360 - 180
    lon, column = np.unique(unwrapped.round(5), return_inverse=True)
    lat, row = np.unique(grid.lat.round(5), return_inverse=True)
    if min(len(lon), len(lat)) < 3 or len(lon) * len(lat) != len(grid.lon):
        raise InputError(
            tr(
                "Reduction factors need at least 3 by 3 cells, in rows of latitude and columns of "
                "longitude. Choose a larger extent of {name}, or another grid.",
                name=grid.name,
            )
        )
    lattice = np.empty((len(lat), len(lon)), dtype=int)
    lattice[row, column] = np.arange(len(grid.lon))
    middle, width, height = np.median(lat), np.diff(lon).mean(), np.diff(lat).mean()
    sides_m = distances_m([0, middle], [[width, middle], [0, middle + height]])
    return lattice, float(sides_m.prod() / 1e6)


def _blocks(lattice: Array, cell_km2: float) -> Iterator[Array]:
    """The weight of each cell in blocks of each size."""
    for side in SIDES:
        if side <= min(lattice.shape) and (side <= 3 or side**2 * cell_km2 <= LARGEST_KM2):
            views = sliding_window_view(lattice, (side, side))
            for corner in spread(np.arange(views.shape[0] * views.shape[1]), MOST_BLOCKS):
                cells = views[divmod(corner, views.shape[1])].ravel()
                yield np.bincount(cells, minlength=lattice.size) / side**2
