"""The design depths against which a storm is rated, from a gauge's own maxima."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ..frequency.choice import choose_family
from ..frequency.gauge_fit import fit_gauge
from ..frequency.samples import gauge_samples
from ..messages import InputError, Note, tr
from ..options import Options
from ..progress import SILENT, Progress
from ..records.durations import duration_label
from ..records.gauges import Gauges
from ..records.maxima import annual_maxima
from .design_curves import DesignDepths, bracket

# No period is stated beyond this many times the record's length.
REACH = 3
_PERIODS = np.append([1.1, 1.2, 1.35], np.geomspace(1.5, 3000, 60))


def gauge_depths(
    gauges: Gauges,
    station: str,
    durations_h: Collection[float],
    options: Options,
    progress: Progress = SILENT,
) -> DesignDepths:
    """A fit at each duration, or at those around it. The whole network chooses the family."""
    if gauges.variable != "rain":
        raise InputError(tr("These gauges do not measure rain. Choose rain gauges."))
    wanted_h = _durations_to_fit(gauges, station, durations_h)
    if station in gauges.records:
        step = gauges.records[station].step_minutes
        gauges = gauges.only([n for n, r in gauges.records.items() if step % r.step_minutes == 0])
    rule, gauges = options.rule, replace(gauges, notes=())
    own = annual_maxima(gauges.only([station]), wanted_h, rule)
    network = annual_maxima(gauges, wanted_h, rule, progress.part(0, 0.5))
    tables, notes = [], list(own.notes)
    for hours in progress.part(0.5, 1).over(wanted_h):
        try:
            table, note = _fitted(own, network, hours, options)
            tables.append(table)
        except InputError as error:
            note = Note(f"{duration_label(hours)}: {error}", warning=True)
        notes.append(note)
    if not tables:
        raise InputError(notes[-1].text)
    return DesignDepths(station, pd.concat(tables, ignore_index=True), tuple(notes))


def _durations_to_fit(gauges: Gauges, station: str, durations_h: Collection[float]) -> list[float]:
    if station in gauges.records:
        step_h = gauges.records[station].step_minutes / 60
        known_h = step_h * np.arange(1, math.ceil(max(durations_h) / step_h) + 2)
        known = tr("{step} or more", step=duration_label(step_h))
    else:
        table = gauges.statistics if gauges.maxima is None else gauges.maxima
        known_h = np.unique(
            [] if table is None else table["duration_h"][table["station"] == station]
        )
        known = ", ".join(map(duration_label, known_h))
    if wanted := sorted({near for hours in durations_h for near in bracket(known_h, hours)}):
        return wanted
    raise InputError(
        tr(
            "{station} can rate storms over {known} only. For shorter ones, give the table of "
            "IDF scaling.",
            station=station,
            known=known,
        )
    )


def _fitted(
    own: Gauges, network: Gauges, duration_h: float, options: Options
) -> tuple[pd.DataFrame, Note]:
    samples = gauge_samples(own, duration_h, options.min_years)
    law = choose_family(gauge_samples(network, duration_h, options.min_years).statistics, options)[
        0
    ]
    fit = fit_gauge(samples.statistics.iloc[0], samples.series.get(own.names[0]), law, options)
    if not fit.fitted:
        raise InputError(f"{fit.note} {tr('Choose another distribution.')}")
    longest = REACH * fit.size
    periods = np.append(_PERIODS[longest > _PERIODS], longest)
    lower_mm, upper_mm = fit.limits(periods)
    table = pd.DataFrame({"return_period": periods, "rain_mm": fit.depths(periods)}).assign(
        duration_h=duration_h, lower_mm=lower_mm, upper_mm=upper_mm, extrapolated=False
    )
    text = tr(
        "{duration}: {family} fitted to {years} years, which can rate up to {longest} years; "
        "{confidence:.0%} limits.",
        duration=duration_label(duration_h),
        family=law.label,
        years=fit.size,
        longest=longest,
        confidence=options.confidence,
    )
    return table, Note(f"{text} {fit.note}".strip())
