"""Peaks over a threshold at every gauge of a network."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from ...arrays import Array
from ...messages import InputError, Note, Notes, listing, tr
from ...options import Options
from ...progress import SILENT, Progress
from ...records.durations import duration_label
from ...records.gauges import Gauges
from ...records.maxima import annual_maxima
from ...records.peaks import Independence, Peaks, independent_peaks
from ...records.windows import steps_per_window
from .fit import PeakFit
from .settings import FLOW_INDEPENDENCE, RAIN_INDEPENDENCE, PeakSettings
from .threshold import FEWEST_PEAKS


@dataclass(frozen=True, eq=False)
class GaugePeaks:
    """``maxima`` are the annual maxima of the same years."""

    name: str
    peaks: Peaks
    fit: PeakFit
    maxima: Array


@dataclass(frozen=True, eq=False)
class PeakAnalysis:
    """``left_out`` gives the reason for each gauge that has no fit."""

    gauges: Gauges
    fitted: list[GaugePeaks]
    left_out: Mapping[str, str]
    options: Options
    settings: PeakSettings
    notes: Notes


def analyse_peaks(
    gauges: Gauges,
    options: Options,
    settings: PeakSettings,
    progress: Progress = SILENT,
    without_years: Mapping[str, Collection[int]] | None = None,
) -> PeakAnalysis:
    """Only the years and the depths that ``annual_maxima`` accepts are used."""
    if not gauges.records:
        raise InputError(tr("Peaks are taken from records: annual maxima are not enough."))
    independence = _independence(settings, gauges.variable)
    windows, left_out = _windows(gauges, options.duration_h)
    usable = replace(gauges.only(windows), notes=())
    checked = annual_maxima(usable, [options.duration_h], options.rule, progress.part(0, 0.4))
    maxima = cast("pd.DataFrame", checked.maxima)
    fitted, by_gauge = [], dict(iter(maxima.groupby("station")))
    for name, window in progress.part(0.4, 1).over(windows.items()):
        rows = by_gauge.get(name, maxima[:0])
        rows = rows[~rows["year"].isin(list((without_years or {}).get(name, ())))]
        try:
            fitted.append(_gauge(checked, name, rows, window, independence, options, settings))
        except InputError as error:
            left_out[name] = str(error)
    skipped = _left_out_notes(left_out)
    if not fitted:
        raise InputError(" ".join(note.text for note in skipped))
    notes = (*checked.notes, *skipped, _independence_note(independence))
    return PeakAnalysis(gauges, fitted, left_out, options, settings, notes)


def _independence(settings: PeakSettings, variable: str) -> Independence:
    hours, ratio = RAIN_INDEPENDENCE if variable == "rain" else FLOW_INDEPENDENCE
    return Independence(
        hours if settings.separation_h is None else settings.separation_h,
        ratio if settings.low_ratio is None else settings.low_ratio,
        settings.least_height,
    )


def _windows(gauges: Gauges, duration_h: float) -> tuple[dict[str, int], dict[str, str]]:
    windows, left_out = {}, {}
    for name, record in gauges.records.items():
        try:
            (windows[name],) = steps_per_window([duration_h], record.step_minutes, name)
        except InputError:
            left_out[name] = tr(
                "The duration is not a whole number of time steps of {step}.",
                step=duration_label(record.step_minutes / 60),
            )
    if not windows:
        raise InputError(" ".join(note.text for note in _left_out_notes(left_out)))
    return windows, left_out


def _gauge(
    gauges: Gauges,
    name: str,
    maxima: pd.DataFrame,
    window: int,
    independence: Independence,
    options: Options,
    settings: PeakSettings,
) -> GaugePeaks:
    if len(maxima) < options.min_years:
        text = tr(
            "Fewer than {count} usable years: allow more missing days or fewer years.",
            count=options.min_years,
        )
        raise InputError(text)
    record = gauges.records[name]
    if gauges.variable != "rain":
        record = replace(record, values=record.values / window)
    years = list(maxima["year"])
    peaks = independent_peaks(record, years, options.rule, window, independence, settings.threshold)
    fit = PeakFit(peaks.values, peaks.observed_years, settings, options.confidence, options.seed)
    given = settings.threshold
    if not len(fit.rule.sizes) if given is None else (peaks.values > given).sum() < FEWEST_PEAKS:
        text = tr(
            "Too few independent peaks to fit {count}: lower the threshold or ease the criteria.",
            count=FEWEST_PEAKS,
        )
        raise InputError(text)
    if not fit.fitted:
        raise InputError(tr("The peaks are all equal or the fit does not converge."))
    return GaugePeaks(name, peaks, fit, maxima["rain_mm"].to_numpy())


def _left_out_notes(left_out: Mapping[str, str]) -> list[Note]:
    notes = []
    for reason in dict.fromkeys(left_out.values()):
        names = listing(name for name in left_out if left_out[name] == reason)
        text = tr("No fit at {stations}. {reason}", stations=names, reason=reason)
        notes.append(Note(text, warning=True))
    return notes


def _independence_note(independence: Independence) -> Note:
    text = tr(
        "Peaks are {hours:g} h apart or more, with a fall to {share:.0%} of the smaller between "
        "them. Return periods are those of annual maxima.",
        hours=independence.separation_h,
        share=independence.low_ratio,
    )
    return Note(text)
