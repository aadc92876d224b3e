"""Intensity-duration-frequency curves by simple scaling, per gauge or for a region."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..frequency.samples import FEWEST_YEARS, gauge_samples
from ..frequency.statistics import lmoments_of
from ..messages import InputError, Note, Notes, listing, tr
from ..options import Options
from ..progress import SILENT, Progress
from ..records.durations import duration_label
from ..records.gauges import Gauges
from . import scaling_notes as remarks
from .scaling_curves import Curve, Exponent, comparison_table, depth_table, summary_row
from .scaling_fit import Sample
from .scaling_samples import FEWEST_DURATIONS, day_sample, duration_sample, pooled, scaling_maxima


@dataclass(frozen=True)
class Settings:
    """``exponent`` applies to every gauge; ``recording`` lends its own to those that have none."""

    target_durations_h: tuple[float, ...]
    exponent: float | None = None
    recording: Gauges | None = None
    fixed_interval: bool = False
    region: bool = False

    def __post_init__(self) -> None:
        if self.exponent is None:
            return
        if self.recording is not None:
            raise InputError(tr("Give an exponent or a recording gauge, not both."))
        if not -1 <= self.exponent < 0:
            raise InputError(
                tr(
                    "The exponent is that of intensity, from -1 to just under 0 (Niamey: -0.91), "
                    "not {value:g}. From the n of a depth curve h = a·dⁿ, give n - 1.",
                    value=self.exponent,
                )
            )


@dataclass(frozen=True, eq=False)
class Scaling:
    """``table`` and ``comparison`` go by gauge, duration and period; ``exponents`` by gauge.

    ``curves`` includes the recording gauge's, last, if one lent its exponent.
    """

    table: pd.DataFrame
    exponents: pd.DataFrame
    comparison: pd.DataFrame
    curves: tuple[Curve, ...]
    notes: Notes


def idf_scaling(
    gauges: Gauges, options: Options, settings: Settings, progress: Progress = SILENT
) -> Scaling:
    """Fit gauges as they were read, over ``options.durations_h``. The notes include theirs."""
    if options.min_years < FEWEST_YEARS:
        raise InputError(tr("A fit needs at least {count} years.", count=FEWEST_YEARS))
    gauges = scaling_maxima(gauges, options, settings.fixed_interval)
    notes = [*gauges.notes, remarks.interval_note(settings.fixed_interval, bool(gauges.records))]
    lenders, outside = [], None
    if settings.exponent is not None:
        outside = Exponent(settings.exponent, "given", np.array([settings.exponent]))
    elif settings.recording is not None:
        lender, lender_notes = _lender(settings.recording, options, settings)
        lenders, outside = [lender], lender.exponent
        notes += lender_notes
    curves = [*_curves(gauges, options, settings, outside)]
    curves = [curve for curve in curves if np.isfinite(curve.parameters).all()]
    if not curves:
        raise InputError(remarks.no_curves(options, outside is not None))
    notes += remarks.left_out_notes(gauges.names, curves, options, outside is not None)
    if settings.region:
        notes.append(remarks.region_note(curves))
        gauges, curves = _region(gauges, curves, options, outside)
    targets_h = np.unique(np.array(settings.target_durations_h, dtype=float))
    table = pd.concat([depth_table(curve, targets_h, options) for curve in progress.over(curves)])
    summary = pd.DataFrame([summary_row(curve, options) for curve in (*curves, *lenders)])
    notes += remarks.result_notes(table, summary, options)
    compared = [comparison_table(curve, options) for curve in (*curves, *lenders)]
    comparison = pd.concat(compared, ignore_index=True)
    several = comparison.groupby("station")["duration_h"].transform("nunique") > 1
    return Scaling(
        gauges.located(table.assign(fixed_interval=settings.fixed_interval)),
        gauges.located(summary[: len(curves)].assign(fixed_interval=settings.fixed_interval)),
        comparison[several].reset_index(drop=True),
        (*curves, *lenders),
        tuple(notes),
    )


def _curves(
    gauges: Gauges, options: Options, settings: Settings, outside: Exponent | None
) -> Iterator[Curve]:
    if gauges.maxima is None:
        if outside is not None:
            for _, row in gauge_samples(gauges, 24.0, options.min_years).statistics.iterrows():
                yield Curve(row["station"], outside, lmoments_of(row), int(row["n_years"]))
        return
    for name, rows in gauges.maxima.groupby("station", sort=False):
        if (sample := _own_sample(rows, options, settings)) is not None:
            yield _curve(name, sample, outside, options.seed)
        elif outside is not None and (sample := day_sample(rows, options)) is not None:
            yield Curve.of(name, sample, outside)


def _own_sample(rows: pd.DataFrame, options: Options, settings: Settings) -> Sample | None:
    """How rain grows over several days says nothing of how it grows within one."""
    sample = duration_sample(rows, options)
    if sample is None or min(settings.target_durations_h) < 24 <= sample.durations_h[0]:
        return None
    return sample


def _curve(name: str, sample: Sample, outside: Exponent | None, seed: int) -> Curve:
    enough = len(sample.durations_h) >= FEWEST_DURATIONS
    if outside is not None and (outside.source == "given" or not enough):
        return Curve.of(name, sample, outside)
    if not enough:
        raise InputError(tr("The gauges share fewer than three durations. Fit them one by one."))
    return Curve.of(name, sample, Exponent.of(sample, "fitted", seed))


def _region(
    gauges: Gauges, curves: list[Curve], options: Options, outside: Exponent | None
) -> tuple[Gauges, list[Curve]]:
    """One curve for all the gauges' years, placed at their centre."""
    samples = [curve.sample for curve in curves if curve.sample is not None]
    if not samples:
        raise InputError(tr("A region needs records or annual maxima, not only statistics."))
    members = gauges.only([curve.station for curve in curves]).stations
    place = {"station": [tr("Region")], **members[["lon", "lat"]].astype(float).mean()}
    region = _curve(tr("Region"), pooled(samples), outside, options.seed)
    return Gauges(pd.DataFrame(place)), [region]


def _lender(recording: Gauges, options: Options, settings: Settings) -> tuple[Curve, list[Note]]:
    recording = scaling_maxima(recording, options, settings.fixed_interval)
    groups = () if recording.maxima is None else recording.maxima.groupby("station", sort=False)
    found = {name: _own_sample(rows, options, settings) for name, rows in groups}
    samples = {name: sample for name, sample in found.items() if sample is not None}
    if not samples:
        raise InputError(
            tr(
                "The recording gauge needs {years} years of maxima at three durations or more "
                "from {shortest} to {longest}, some under a day. Choose another, lower the "
                "minimum number of years, or give an exponent.",
                years=options.min_years,
                shortest=duration_label(options.durations_h[0]),
                longest=duration_label(options.durations_h[-1]),
            )
        )
    name = tr("Recording gauge {stations}", stations=listing(samples, 3))
    curve = _curve(name, pooled(samples.values()), None, options.seed)
    curve = replace(curve, exponent=replace(curve.exponent, source="borrowed"))
    return curve, [*recording.notes, remarks.lender_note(list(samples), curve)]
