"""From grid files to depths by step and by day."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...messages import InputError, Note, Notes, listing, tr
from ...progress import SILENT, Progress
from ...records.grid_maxima import Block, daily_totals, start_days_at
from . import accumulation, files
from .hints import NO_HINTS, GridHints
from .remarks import remarks
from .selection import Bounds, Point, select
from .series import Batch, read_steps
from .tiles import tiles
from .timing import timings

_VALUES_TO_LOOK_AT = 2**20


@dataclass(frozen=True)
class Grid:
    """The chosen cells of a grid's files, ready to be read. ``notes`` tell how they will be.

    ``minutes`` limits the reading to the steps that start within it.
    """

    name: str
    lon: Array
    lat: Array
    notes: Notes
    batches: Sequence[Batch]
    running: bool
    hints: GridHints
    minutes: range | None = None

    def steps(self, progress: Progress = SILENT) -> Iterator[Block]:
        """The depth of each time step, on a clock whose midnight is the start of the day."""
        blocks = self._stored(progress)
        if self.running:
            blocks = accumulation.step_depths(blocks)
        return start_days_at(blocks, self.hints.day_start_hour)

    def days(self, progress: Progress = SILENT) -> Iterator[Block]:
        """The total of each day; NaN, or no row, where part of it is missing."""
        if self.running and not self.hints.day_start_hour:
            return accumulation.closing_totals(self._stored(progress))
        return daily_totals(self.steps(progress))

    def _stored(self, progress: Progress) -> Iterator[Block]:
        blocks = read_steps(self.batches, progress, self.minutes)
        if self.hints.accumulation == "auto" and self.batches[0].timing.may_run:
            return accumulation.checked(blocks, self.running, self.name)
        return blocks


def open_grid(
    paths: Sequence[Path],
    bounds: Bounds | None = None,
    at: Point | None = None,
    progress: Progress = SILENT,
    hints: GridHints = NO_HINTS,
) -> Grid:
    """Understand the batch files of one grid, given in any order, or refuse them."""
    batches = _batches(paths, bounds, at, progress, hints)
    name = listing((batch.cells.source.name for batch in batches), most=3)
    first, running = batches[0], False
    notes = remarks(batches, hints, name)
    if first.timing.may_run:
        seen = accumulation.look_running(
            read_steps([tile.of(batch) for batch in batches], progress.part(0, 0))
            for tile in tiles(batches, _VALUES_TO_LOOK_AT)
        )
        running, more = accumulation.decide(seen, hints.accumulation, name)
        notes += more
    lon, lat = first.cells.lon, first.cells.lat
    if at is not None:
        text = tr(
            "The nearest cell is centred on longitude {lon:g}, latitude {lat:g}.",
            lon=lon[0],
            lat=lat[0],
        )
        notes.append(Note(text))
    return Grid(name, lon, lat, tuple(notes), batches, running, hints)


def read_daily_totals(
    paths: Sequence[Path],
    bounds: Bounds | None = None,
    at: Point | None = None,
    progress: Progress = SILENT,
    hints: GridHints = NO_HINTS,
) -> tuple[Array, Array, Iterator[Block]]:
    """The cells' longitudes and latitudes, and their daily totals block by block."""
    grid = open_grid(paths, bounds, at, progress, hints)
    return grid.lon, grid.lat, grid.days(progress)


def _batches(
    paths: Sequence[Path],
    bounds: Bounds | None,
    at: Point | None,
    progress: Progress,
    hints: GridHints,
) -> list[Batch]:
    """The files from the earliest, so that the order in which they are given changes nothing."""
    if not paths:
        raise InputError(tr("Give at least one grid file."))
    given = progress.part(0, 0).over(sorted(set(paths)))
    sources = [replace(one, path=path) for path in given for one in files.describe(path, hints)]
    sources.sort(key=lambda source: source.stamps.min())
    batches = [
        Batch(select(source, bounds, at), timing)
        for source, timing in zip(sources, timings(sources, hints))
    ]
    for other in batches[1:]:
        if not _alike(batches[0], other):
            raise InputError(
                tr(
                    "{one} and {other} differ in their cells, time step or calendar. Give files "
                    "of one product, downloaded for the same area.",
                    one=sources[0].name,
                    other=other.cells.source.name,
                )
            )
    return batches


def _alike(one: Batch, other: Batch) -> bool:
    """GRIB keeps positions to a thousandth of a degree."""
    places = [np.stack([batch.cells.lon, batch.cells.lat]) for batch in (one, other)]
    return (
        one.timing.step_minutes == other.timing.step_minutes
        and one.cells.source.calendar == other.cells.source.calendar
        and places[0].shape == places[1].shape
        and np.allclose(places[0], places[1], rtol=0, atol=1e-3)
    )
