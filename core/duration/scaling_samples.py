"""The maxima to which simple scaling is fitted, from gauges of any form and time step."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from ..arrays import Array
from ..frequency.statistics import LMOMENT_COLUMNS
from ..messages import InputError, Note, listing, tr
from ..options import Options
from ..records.durations import duration_label
from ..records.gauges import Gauges
from ..records.maxima import annual_maxima
from .scaling_fit import Sample

FEWEST_DURATIONS = 3
ONE_STEP_FACTOR = 1.13


def interval_factor(steps: Array) -> Array:
    """A sliding maximum over one read at fixed times. The excess falls as in Weiss (1964)."""
    return 1 + (ONE_STEP_FACTOR - 1) / steps


def scaling_maxima(gauges: Gauges, options: Options, fixed_interval: bool) -> Gauges:
    """The gauges with maxima over 1 day and over each duration that their time step allows."""
    if gauges.variable != "rain":
        raise InputError(tr("Scaling is for rainfall, and these records are not rain."))
    gauges = _from_records(gauges, options) if gauges.records else _as_given(gauges, options)
    return _raised(gauges) if fixed_interval else gauges


def duration_sample(rows: pd.DataFrame, options: Options) -> Sample | None:
    """One gauge's maxima within the range of durations, in the years that have them all."""
    shortest_h, longest_h = options.durations_h[0] - 1e-4, options.durations_h[-1] + 1e-4
    rows = rows[rows["duration_h"].between(shortest_h, longest_h)]
    table = rows.pivot(index="year", columns="duration_h", values="rain_mm")
    table = table.loc[:, table.count() >= options.min_years].dropna()
    if len(table) < options.min_years or table.shape[1] < FEWEST_DURATIONS:
        return None
    return _varying(table)


def day_sample(rows: pd.DataFrame, options: Options) -> Sample | None:
    table = rows[rows["duration_h"] == 24].pivot(
        index="year", columns="duration_h", values="rain_mm"
    )
    return _varying(table) if len(table) >= options.min_years else None


def pooled(samples: Collection[Sample]) -> Sample:
    """Several gauges as one region, at the durations that they all have."""
    shared_h = reduce(np.intersect1d, (sample.durations_h for sample in samples))
    if not len(shared_h):
        raise InputError(tr("The gauges share no duration. Fit them one by one."))
    rain_mm = [sample.rain_mm[:, np.isin(sample.durations_h, shared_h)] for sample in samples]
    return Sample(np.concatenate([one.years for one in samples]), shared_h, np.vstack(rain_mm))


def _varying(table: pd.DataFrame) -> Sample | None:
    if (table.nunique() < 2).any():
        return None
    return Sample(table.index.to_numpy(), table.columns.to_numpy(float), table.to_numpy(float))


def _as_given(gauges: Gauges, options: Options) -> Gauges:
    return annual_maxima(gauges, rule=options.rule)


def _from_records(gauges: Gauges, options: Options) -> Gauges:
    by_step: dict[int, list[str]] = {}
    for name, record in gauges.records.items():
        by_step.setdefault(record.step_minutes, []).append(name)
    tables, notes, reasons = [], list(gauges.notes), []
    for step_minutes, names in by_step.items():
        durations_h = _whole_steps(options.durations_h, step_minutes)
        try:
            part = annual_maxima(replace(gauges.only(names), notes=()), durations_h, options.rule)
        except InputError as error:
            reasons.append(str(error))
            continue
        tables.append(part.maxima)
        notes += part.notes
        if step_minutes < 1440 and (left := sorted({*options.durations_h} - {*durations_h})):
            text = tr(
                "A time step of {step} gives no maxima over {durations}: {stations}.",
                step=duration_label(step_minutes / 60),
                durations=listing(map(duration_label, left)),
                stations=listing(names),
            )
            notes.append(Note(text))
    if not tables:
        raise InputError(reasons[0])
    notes += [Note(reason, warning=True) for reason in reasons]
    maxima = pd.concat(tables, ignore_index=True)
    return replace(gauges, maxima=maxima, notes=tuple(dict.fromkeys(notes)))


def _whole_steps(durations_h: Sequence[float], step_minutes: int) -> list[float]:
    steps = {hours: hours * 60 / step_minutes for hours in durations_h}
    whole = [h for h, count in steps.items() if count > 0.5 and abs(count - round(count)) <= 1e-3]
    return sorted({24.0, *whole})


def _raised(gauges: Gauges) -> Gauges:
    """Without records, the shortest duration of a gauge and year stands for its time step."""
    if (maxima := gauges.maxima) is not None:
        if gauges.records:
            steps_h = {name: record.step_minutes / 60 for name, record in gauges.records.items()}
            step_h = maxima["station"].map(steps_h).astype(float)
        else:
            step_h = maxima.groupby(["station", "year"])["duration_h"].transform("min")
        factor = interval_factor(maxima["duration_h"] / step_h.clip(upper=24))
        return replace(gauges, maxima=maxima.assign(rain_mm=maxima["rain_mm"] * factor))
    if (table := gauges.statistics) is None:
        return gauges
    step_h = table.groupby("station")["duration_h"].transform("min")
    factor = interval_factor(table["duration_h"] / step_h)
    raised = {column: table[column] * factor for column in LMOMENT_COLUMNS if column in table}
    return replace(gauges, statistics=table.assign(**raised))
