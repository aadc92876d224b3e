"""How rare a storm was: the return period of its depth over each duration."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..messages import InputError, Note, Notes, listing, tr
from ..records.durations import duration_label
from .design_curves import DesignDepths, bracket, gumbel_variate
from .rarity_observed import Observed

COLUMNS = [
    *("place", "duration_h", "rain_mm", "return_period", "lower_years", "upper_years"),
    *("below_years", "beyond_years", "extrapolated", "verdict"),
]


def storm_rarity(observed: Observed, depths: DesignDepths) -> tuple[pd.DataFrame, Notes]:
    """A row per duration. A period outside those of ``depths`` is left empty, never extrapolated.

    ``beyond_years`` or ``below_years`` then holds the bound that the estimate passed.
    """
    rows = [
        {"place": depths.place, "duration_h": hours, "rain_mm": rain_mm}
        | _rarity(rain_mm, depths.levels(hours))
        for hours, rain_mm in observed.depths_mm.items()
    ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    unknown = table[["return_period", "below_years", "beyond_years"]].isna().all(axis=1)
    if unknown.all():
        raise InputError(
            tr(
                "The design depths of {place} are for {known}, which cannot rate a storm over "
                "{wanted}. Give depths for other durations.",
                place=depths.place,
                known=listing(map(duration_label, np.unique(depths.table["duration_h"]))),
                wanted=listing(map(duration_label, observed.depths_mm)),
            )
        )
    return table, (*observed.notes, *depths.notes, *_notes(table, unknown, depths))


def _rarity(rain_mm: float, levels: pd.DataFrame) -> dict[str, object]:
    if levels.empty:
        return {"extrapolated": False, "verdict": tr("no design depths for this duration")}
    # The upper limit of the depths gives the lower limit of the period.
    years = [_period(rain_mm, levels[name]) for name in ("rain_mm", "upper_mm", "lower_mm")]
    shortest, longest = levels.index[0], levels.index[-1]
    verdict, lower, upper = (_in_words(period, shortest, longest) for period in years)
    if not np.isnan(years[1:]).any() and lower != upper:
        verdict = tr("{years} (from {lower} to {upper})", years=verdict, lower=lower, upper=upper)
    known = (period if math.isfinite(period) else math.nan for period in years)
    return {
        **dict(zip(("return_period", "lower_years", "upper_years"), known)),
        "below_years": shortest if years[0] == -math.inf else math.nan,
        "beyond_years": longest if years[0] == math.inf else math.nan,
        "extrapolated": bool(levels["extrapolated"].any()),
        "verdict": verdict,
    }


def _period(rain_mm: float, depths_mm: pd.Series) -> float:
    """Infinite on the side where the depth leaves the curve; NaN if the curve has a hole."""
    curve = np.maximum.accumulate(depths_mm.to_numpy(dtype=float))
    if np.isnan(curve).any():
        return math.nan
    if not curve[0] * (1 - 1e-6) <= rain_mm <= curve[-1] * (1 + 1e-6):
        return math.copysign(math.inf, rain_mm - curve[0])
    variate = np.interp(rain_mm, curve, gumbel_variate(depths_mm.index))
    return -1 / math.expm1(-math.exp(-variate))


def _in_words(period: float, shortest: float, longest: float) -> str:
    if period == math.inf:
        return tr("beyond {years:g} years", years=longest)
    if period == -math.inf:
        return tr("under {years:g} years", years=shortest)
    return tr("{years:g} years", years=float(f"{period:.2g}"))


def _notes(table: pd.DataFrame, unknown: pd.Series, depths: DesignDepths) -> Iterator[Note]:
    for row, unrated in zip(table.itertuples(), unknown):
        text = tr(
            "{place}, {rain:.1f} mm in {duration}: {verdict}.",
            place=row.place,
            rain=row.rain_mm,
            duration=duration_label(row.duration_h),
            verdict=row.verdict,
        )
        yield Note(text, warning=unrated)
    known_h = depths.table["duration_h"]
    if between := [hours for hours in table["duration_h"] if len(bracket(known_h, hours)) == 2]:
        names = listing(map(duration_label, between))
        yield Note(tr("Design depths were interpolated in duration for {names}.", names=names))
    if table["extrapolated"].any():
        yield Note(tr("Some design depths are marked as extrapolated."), warning=True)
    if (~unknown).sum() > 1:
        yield Note(
            tr(
                "Each period holds for its own duration. A storm that reaches the longest of them "
                "at some duration or other comes more often."
            )
        )
