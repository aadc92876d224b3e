"""What the user is told of how a grid is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...messages import InputError, Note, listing, tr
from ...records.calendars import DAY_MINUTES, STANDARD
from ...records.durations import duration_label
from .hints import GridHints
from .series import Batch


def remarks(batches: Sequence[Batch], hints: GridHints, name: str) -> list[Note]:
    return [*_readings(batches), *_overlap(batches), *_days(batches[0], hints, name)]


def _days(batch: Batch, hints: GridHints, name: str) -> Iterator[Note]:
    """How values become days."""
    step, hour = batch.timing.step_minutes, hints.day_start_hour
    if (calendar := batch.cells.source.calendar) != STANDARD:
        yield Note(tr("Years follow the grid's {calendar} calendar.", calendar=calendar))
    if hints.accumulation == "running" and not batch.timing.may_run:
        yield Note(tr("--accumulation is not used: it needs depths within the day."), True)
    if step == DAY_MINUTES:
        if hour:
            yield Note(tr("--day-start is not used: a daily grid keeps its own days."), True)
    elif hour * 60 % step:
        raise InputError(
            tr(
                "{name} has a time step of {step}. Set --day-start to a multiple of it.",
                name=name,
                step=duration_label(step / 60),
            )
        )
    else:
        yield Note(tr("A day of the grid is the 24 hours from {hour:02d}:00 UTC.", hour=hour))


def _readings(batches: Sequence[Batch]) -> Iterator[Note]:
    """One note for all the files that were read in the same way."""
    names: dict[Note, list[str]] = {}
    for batch in batches:
        for note in batch.timing.notes:
            names.setdefault(note, []).append(batch.cells.source.name)
    texts: dict[tuple[str, bool], list[str]] = {}
    for note, read_so in names.items():
        texts.setdefault((listing(read_so), note.warning), []).append(note.text)
    for (listed, warning), how in texts.items():
        yield Note(tr("{files}: {how}", files=listed, how=" ".join(how)), warning)


def _overlap(batches: Sequence[Batch]) -> Iterator[Note]:
    starts = np.concatenate([batch.timing.starts for batch in batches])
    if repeated := len(starts) - len(np.unique(starts)):
        yield Note(
            tr(
                "{count} time steps are given more than once. Each is counted once, from the "
                "file that starts first.",
                count=repeated,
            )
        )
