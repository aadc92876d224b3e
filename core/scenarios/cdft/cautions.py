"""What the user must know about a correction."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...messages import Note, listing, tr


def cautions(summary: pd.DataFrame, factors: pd.DataFrame) -> Iterator[Note]:
    """Each sentence once, with the places that it concerns."""
    checks = [
        (
            summary["distance_km"].isna() & (summary["station"] != summary["model"]),
            tr("Places are unknown, so the model's only series was used"),
        ),
        (
            summary["present_dry_share"] > summary["reference_dry_share"] + 0.01,
            tr("The model has too few wet days and none were added, so totals stay too low"),
        ),
        (
            (summary["present_mean_mm"] / summary["reference_mean_mm"] - 1).abs() > 0.1,
            tr("The corrected mean rain is still more than 10% from the reference's"),
        ),
        (
            summary["season_error"] > 0.2,
            tr(
                "The model's wet days come at the wrong time of year: over a fifth of the "
                "corrected rain falls in other months than in the reference"
            ),
        ),
        (
            ~summary["dry_ratio_kept"],
            tr(
                "The model's ratio of dry shares is unreliable, as when it drizzles, so the "
                "future keeps the present's threshold instead"
            ),
        ),
        (
            summary["largest_mm"] > 2 * summary["reference_largest_mm"],
            tr("A corrected day is more than twice the reference's largest. Check it before use"),
        ),
    ]
    for found, text in checks:
        yield from _note(text, summary["station"][found], warning=True)
    text = tr("Some days exceed the reference's largest. They are extrapolated, not capped")
    yield from _note(text, summary["station"][summary["days_beyond"] > 0], warning=False)
    if len(factors):
        text = tr("Some change factors or limits are empty: too few years, or no fit")
        yield from _note(text, factors["station"][factors["factor_lower"].isna()], warning=True)
        off = (factors["present_mm"] / factors["reference_mm"] - 1).abs() > 0.15
        text = tr(
            "A corrected T-year depth of the present is more than 15% from the reference's. "
            "For design, multiply the reference's depth by the change factor"
        )
        yield from _note(text, factors["station"][off], warning=True)
        apart = (factors["factor"] / factors["raw_factor"] - 1).abs() > 0.2
        text = tr("A change factor is more than 20% from the uncorrected model's (raw_factor)")
        yield from _note(text, factors["station"][apart], warning=True)


def _note(text: str, names: pd.Series, warning: bool) -> Iterator[Note]:
    if len(names):
        yield Note(tr("{text}: {names}.", text=text, names=listing(names.unique())), warning)
