"""Empirical times of concentration."""

from __future__ import annotations

import numpy as np

from ..messages import Note, Notes, tr

LEAST_SLOPE = 1e-4
NAMES = {"kirpich": "Kirpich", "temez": "Témez", "giandotti": "Giandotti"}

# The areas, in km², for which each formula is usually quoted.
USUAL_AREAS_KM2 = {
    "kirpich": (0.004, 0.45),
    "temez": (1.0, 3000.0),
    "giandotti": (170.0, 70000.0),
}


def concentration_times_h(
    area_km2: float, length_km: float, slope: float, relief_m: float
) -> dict[str, float]:
    """By formula. The slope is in m/m, and the relief is the mean height above the outlet."""
    slope = max(slope, LEAST_SLOPE)
    travel = 4 * area_km2**0.5 + 1.5 * length_km
    return {
        "kirpich": 0.0195 * (1000 * length_km) ** 0.77 * slope**-0.385 / 60,
        "temez": 0.3 * (length_km / slope**0.25) ** 0.76,
        "giandotti": travel / (0.8 * relief_m**0.5) if relief_m > 0 else np.nan,
    }


def concentration_notes(name: str, measures: dict[str, float], formula: str) -> Notes:
    times_h = [measures[f"tc_{other}_h"] for other in USUAL_AREAS_KM2]
    text = tr(
        "Basin {name}: the time of concentration is {time:.3g} h by {formula}; the three formulas "
        "give {least:.3g} to {most:.3g} h.",
        name=name,
        time=measures["tc_h"],
        formula=NAMES[formula],
        least=np.nanmin(times_h),
        most=np.nanmax(times_h),
    )
    notes = [Note(text)]
    least, most = USUAL_AREAS_KM2[formula]
    if not least <= measures["area_km2"] <= most:
        text = tr(
            "Basin {name} is outside the {least:g} to {most:g} km² for which {formula} is meant. "
            "Compare the other tc columns before you design with tc_h.",
            name=name,
            least=least,
            most=most,
            formula=NAMES[formula],
        )
        notes.append(Note(text))
    if measures["slope"] < LEAST_SLOPE:
        text = tr(
            "Basin {name} is almost level: its time of concentration assumes a slope of {slope:g}.",
            name=name,
            slope=LEAST_SLOPE,
        )
        notes.append(Note(text, warning=True))
    return tuple(notes)
