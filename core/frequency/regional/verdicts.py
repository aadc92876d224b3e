"""What the regional measures mean, in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...messages import Note, listing, tr
from ..distribution import Distribution
from .dependence import Dependence
from .measures import FEWEST_FOR_DISCORDANCY, Z_LIMIT, Comparison


def measure_table(comparison: Comparison | None, dependence: Dependence) -> pd.DataFrame:
    """H1 to H3, ``Z_<family>`` and ``correlation``, as far as they can be computed."""
    rows = []
    if comparison:
        measures = zip(("H1", "H2", "H3"), comparison.heterogeneity())
        rows += [(name, h, _homogeneity(h)) for name, h in measures if np.isfinite(h)]
        for name, z in comparison.z_scores().items():
            rows.append((f"Z_{name}", z, tr("fits") if abs(z) <= Z_LIMIT else tr("does not fit")))
    if len(dependence.years) > 1:
        source = tr("measured") if dependence.measured else tr("assumed")
        rows.append(("correlation", dependence.correlation, source))
    return pd.DataFrame(rows, columns=["measure", "value", "verdict"]).astype({"value": float})


def measure_notes(measures: pd.DataFrame, law: Distribution) -> Iterator[Note]:
    values = dict(zip(measures["measure"], measures["value"]))
    if "H1" in values:
        h1 = values["H1"]
        text = tr("The region is {verdict} (H1 = {h1:.2f}).", verdict=_homogeneity(h1), h1=h1)
        advice = tr("The limits allow for this, but smaller regions may give better depths.")
        yield Note(f"{text} {advice}", warning=True) if h1 >= 1 else Note(text)
    z = values.get(f"Z_{law.name}", 0)
    if abs(z) > Z_LIMIT:
        text = tr(
            "{family} does not fit the region (Z = {z:.2f}, beyond ±{limit}). The limits do not "
            "allow for a wrong distribution: compare the depths of another.",
            family=law.label,
            z=z,
            limit=Z_LIMIT,
        )
        yield Note(text, warning=True)


def site_notes(sites: pd.DataFrame, critical: float) -> Iterator[Note]:
    if len(sites) == 1:
        text = tr("One gauge is not a region: these depths rest on its record alone.")
        yield Note(text, warning=True)
    elif sites["discordancy"].isna().all():
        text = tr(
            "No discordancy: it needs {count} gauges with differing L-moment ratios.",
            count=FEWEST_FOR_DISCORDANCY,
        )
        yield Note(text)
    discordant = sites[sites["discordant"]].sort_values("discordancy", ascending=False)
    if len(discordant):
        pairs = zip(discordant["station"], discordant["discordancy"])
        text = tr(
            "Discordant, with D above {critical:.2f}: {stations}. They stay in the region: check "
            "their records.",
            critical=critical,
            stations=listing(f"{name} ({value:.2f})" for name, value in pairs),
        )
        yield Note(text, warning=True)


def record_notes(statistics: pd.DataFrame, longest_period: float) -> Iterator[Note]:
    unknown = statistics["station"][statistics[["t3", "t4"]].isna().any(axis=1)]
    if len(unknown):
        text = tr(
            "Left out of discordancy, H and Z, for lack of l3 or l4: {stations}. The limits take "
            "them to differ no more than the other gauges, if any, do.",
            stations=listing(unknown),
        )
        yield Note(text, warning=True)
    total = int(statistics["n_years"].sum())
    if longest_period > 2 * total:
        text = tr(
            "The {period:g}-year depth is an extrapolation: the gauges have {total} years in all.",
            period=longest_period,
            total=total,
        )
        yield Note(text, warning=True)


def dependence_notes(dependence: Dependence) -> Iterator[Note]:
    if dependence.measured:
        text = tr(
            "The limits allow for a mean correlation of {value:.2f} between gauges, measured on "
            "their common years.",
            value=dependence.correlation,
        )
        yield Note(text)
    elif len(dependence.years) > 1:
        text = tr(
            "The limits assume a correlation of {value:.2f} between gauges. To measure it, give "
            "records or annual maxima with years in common.",
            value=dependence.correlation,
        )
        yield Note(text)


def _homogeneity(h: float) -> str:
    if h < 1:
        return tr("acceptably homogeneous")
    return tr("possibly heterogeneous") if h < 2 else tr("definitely heterogeneous")
