"""What to know before using depths from simple scaling."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from ..frequency.cautions import record_length_notes
from ..messages import Note, listing, tr
from ..options import Options
from ..records.durations import duration_label
from .ddf import POOR_FIT_PCT
from .scaling_curves import Curve
from .scaling_samples import ONE_STEP_FACTOR

LOWEST_R2 = 0.98
FLATTEST_USUAL_EXPONENT = -0.4


def interval_note(applied: bool, has_records: bool) -> Note:
    if not applied:
        text = tr(
            "The fixed-interval factor was not applied. A sliding maximum is about {factor} times "
            "that of one reading, such as a day at a daily gauge.",
            factor=ONE_STEP_FACTOR,
        )
        return Note(text)
    text = tr(
        "The fixed-interval factor was applied: {factor} for one time step, less for several.",
        factor=ONE_STEP_FACTOR,
    )
    if has_records:
        return Note(text)
    assumed = tr("Each gauge's shortest duration was taken as its time step.")
    return Note(f"{text} {assumed}", warning=True)


def no_curves(options: Options, has_exponent: bool) -> str:
    if has_exponent:
        return tr(
            "No gauge has {years} years of varying 1-day maxima. Add years, or lower the minimum "
            "number of years.",
            years=options.min_years,
        )
    return tr(
        "No gauge can give its own exponent, which needs {years} years of maxima at three "
        "durations or more, some under a day. For daily gauges or statistics, give an exponent "
        "(Niamey: -0.91) or a recording gauge.",
        years=options.min_years,
    )


def left_out_notes(
    names: Sequence[str], curves: Sequence[Curve], options: Options, has_exponent: bool
) -> Iterator[Note]:
    fitted = {curve.station for curve in curves}
    if missing := [name for name in names if name not in fitted]:
        text = tr(
            "Left out, without {years} years of varying maxima at the durations needed: "
            "{stations}.",
            years=options.min_years,
            stations=listing(missing, 20),
        )
        remedy = tr("Daily gauges need an exponent or a recording gauge.")
        yield Note(text if has_exponent else f"{text} {remedy}", warning=True)


def region_note(curves: Sequence[Curve]) -> Note:
    means_mm = [float(curve.lmoments.l1) for curve in curves]
    text = tr(
        "The region pools {count} gauges as if they had one climate. Their mean 1-day maxima run "
        "from {least:.0f} to {most:.0f} mm.",
        count=len(curves),
        least=min(means_mm),
        most=max(means_mm),
    )
    return Note(text, warning=max(means_mm) > 1.3 * min(means_mm))


def lender_note(names: Sequence[str], curve: Curve) -> Note:
    text = tr(
        "The exponent {exponent:.3f} is borrowed from {stations}, where it was fitted from "
        "{shortest} to {longest}.",
        exponent=curve.exponent.value,
        stations=listing(names),
        shortest=duration_label(curve.durations_h[0]),
        longest=duration_label(curve.durations_h[-1]),
    )
    return Note(text)


def result_notes(table: pd.DataFrame, summary: pd.DataFrame, options: Options) -> Iterator[Note]:
    yield from _extrapolation_notes(table[table["extrapolated"]])
    if len(given := summary[summary["exponent_source"] == "given"]):
        text = tr(
            "The exponent {exponent:g} was given, and the limits leave out its uncertainty.",
            exponent=given["exponent"].iloc[0],
        )
        yield Note(text)
    if len(flat := summary[summary["exponent"] > FLATTEST_USUAL_EXPONENT]):
        text = tr(
            "An exponent above {limit:g} is unusual, and gives light short storms: {stations}. "
            "Check the records, or that the exponent is that of intensity.",
            limit=FLATTEST_USUAL_EXPONENT,
            stations=listing(flat["station"]),
        )
        yield Note(text, warning=True)
    bent = summary[["r2_moments", "r2_orders"]].min(axis=1) < LOWEST_R2
    if len(poor := summary[bent | (summary["mean_error_pct"] > POOR_FIT_PCT)]):
        text = tr(
            "Simple scaling fits poorly at {stations}: a check has R² under {r2:g}, or a mean "
            "maximum is missed by more than {limit:g}%. Screen the records, or fit a narrower "
            "range of durations.",
            stations=listing(poor["station"]),
            r2=LOWEST_R2,
            limit=POOR_FIT_PCT,
        )
        yield Note(text, warning=True)
    yield from record_length_notes(summary[summary["station"].isin(table["station"])], options)


def _extrapolation_notes(rows: pd.DataFrame) -> Iterator[Note]:
    if rows.empty:
        return
    text = tr(
        "Depths over {durations} are extrapolated, not measured, at {stations}.",
        durations=listing(map(duration_label, sorted(rows["duration_h"].unique())), 20),
        stations=listing(rows["station"].unique()),
    )
    yield Note(text, warning=True)
    if (rows["duration_h"] < 1).any():
        text = tr("Under 1 hour, an exponent fitted to hours usually overstates the rain.")
        yield Note(text, warning=True)
    if (rows["duration_h"] > 24).any():
        text = tr("Beyond 1 day, prefer depth-duration-frequency curves of the daily records.")
        yield Note(text, warning=True)
