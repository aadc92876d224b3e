"""From grid files to daily totals and annual maxima."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...messages import InputError, Note, listing, tr
from ...progress import SILENT, Progress
from ...records.cells import Cells
from ...records.grid_maxima import Block, annual_maxima, daily_totals
from ...records.windows import steps_per_window
from ...records.years import CALENDAR_YEAR, YearRule
from . import netcdf
from .hints import NO_HINTS, GridHints
from .selection import Bounds, Point, Selection, select
from .series import read_steps
from .signatures import grid_format
from .source import Source


def read_cells(
    paths: Sequence[Path],
    durations_h: Sequence[float],
    rule: YearRule = CALENDAR_YEAR,
    bounds: Bounds | None = None,
    at: Point | None = None,
    progress: Progress = SILENT,
    hints: GridHints = NO_HINTS,
) -> Cells:
    """Annual maxima from the batch files of one grid, given in any order.

    ``bounds`` (west, south, east, north) keeps the cells in that box and one cell around it;
    ``at`` (longitude, latitude) keeps the nearest cell. Memory does not grow with the years.
    """
    batches = _batches(paths, bounds, at)
    first, names = batches[0], listing((batch.source.path.name for batch in batches), most=3)
    steps_per_window(durations_h, first.source.step_minutes, names)
    blocks = read_steps(batches, progress)
    cells = annual_maxima(blocks, first.lon, first.lat, durations_h, rule, names)
    notes = [*_readings(batches), *_overlap(batches)]
    if at is not None:
        text = tr(
            "The nearest cell is centred on longitude {lon:g}, latitude {lat:g}.",
            lon=first.lon[0],
            lat=first.lat[0],
        )
        notes.append(Note(text))
    return Cells(cells.maxima, notes=(*notes, *cells.notes))


def read_daily_totals(
    paths: Sequence[Path],
    bounds: Bounds | None = None,
    at: Point | None = None,
    progress: Progress = SILENT,
    hints: GridHints = NO_HINTS,
) -> tuple[Array, Array, Iterator[Block]]:
    """The cells' longitudes and latitudes, and their daily totals block by block."""
    batches = _batches(paths, bounds, at)
    return batches[0].lon, batches[0].lat, daily_totals(read_steps(batches, progress))


def _batches(paths: Sequence[Path], bounds: Bounds | None, at: Point | None) -> list[Selection]:
    """The files from the earliest, so that the order in which they are given changes nothing."""
    if not paths:
        raise InputError(tr("Give at least one grid file."))
    sources = sorted(map(_describe, set(paths)), key=lambda one: (one.starts.min(), one.path))
    first, *others = (select(source, bounds, at) for source in sources)
    for other in others:
        if other.source.step_minutes != first.source.step_minutes or not (
            np.array_equal(other.lon, first.lon) and np.array_equal(other.lat, first.lat)
        ):
            raise InputError(
                tr(
                    "{one} and {other} differ in their cells or their time step. Give files of "
                    "one product, downloaded for the same area.",
                    one=first.source.path.name,
                    other=other.source.path.name,
                )
            )
    return [first, *others]


def _describe(path: Path) -> Source:
    try:
        kind = grid_format(path)
    except OSError as error:
        raise InputError(
            tr("Cannot open {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from error
    if kind is None:
        raise InputError(tr("{name} is not a rainfall grid. Give NetCDF files.", name=path.name))
    if kind == "ZIP":
        raise InputError(
            tr("{name} is a zip archive. Unzip it and give its NetCDF files.", name=path.name)
        )
    if not kind.startswith("NetCDF"):
        raise InputError(
            tr("{name} is a {kind} file. Give the rainfall as NetCDF.", name=path.name, kind=kind)
        )
    return netcdf.describe(path)


def _readings(batches: Sequence[Selection]) -> Iterator[Note]:
    """One note for all the files that were read in the same way."""
    names: dict[Note, list[str]] = {}
    for batch in batches:
        for note in batch.source.notes:
            names.setdefault(note, []).append(batch.source.path.name)
    for note, files in names.items():
        yield Note(tr("{files}: {how}", files=listing(files), how=note.text), note.warning)


def _overlap(batches: Sequence[Selection]) -> Iterator[Note]:
    starts = np.concatenate([batch.source.starts for batch in batches])
    if repeated := len(starts) - len(np.unique(starts)):
        yield Note(
            tr(
                "{count} time steps are given more than once. Each is counted once, from the "
                "file that starts first.",
                count=repeated,
            )
        )
