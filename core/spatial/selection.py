"""The choice of a map method, from its errors at gauges left out."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..defaults import AUTO
from ..messages import Note, Notes, tr

DEFAULT_METHOD = "regional_kriging"
# A gauge's own estimate of rarer depths is too noisy to judge a map by.
JUDGED_PERIOD = 10.0
CLEARLY_BETTER = 0.9  # times the RMSE
LEVEL = 0.025


def select_method(residuals: pd.DataFrame, asked: str) -> tuple[str, Notes]:
    """The method to map, and notes of which the first is the reason."""
    period = min(residuals["return_period"].unique(), key=lambda T: abs(np.log(T / JUDGED_PERIOD)))
    rows = residuals[residuals["return_period"] == period]
    squares = rows.pivot(index="station", columns="method", values="residual_mm") ** 2
    rmse_mm = np.sqrt(squares.mean())
    name = DEFAULT_METHOD if asked == AUTO else asked
    if name not in squares:
        text = tr("Too few gauges remain to validate the map by {method}.", method=name)
        return name, (Note(text, warning=True),)
    better = [other for other in squares if _clearly_better(squares[other], squares[name])]
    rival = (rmse_mm[better] if better else rmse_mm.drop(name)).idxmin()
    figures = tr(
        "With each gauge left out, the RMSE of the {period:g}-year depth is {own:.1f} mm by "
        "{method} and {theirs:.1f} mm by {rival}.",
        period=period,
        method=name,
        own=rmse_mm[name],
        rival=rival,
        theirs=rmse_mm[rival],
    )
    if asked != AUTO:
        verdict = tr("The map is by {method}, as chosen in the options.", method=name)
        worse = rmse_mm.get("constant", np.inf) < rmse_mm[name]
        return name, (Note(f"{verdict} {figures}", warning=bool(better or worse)),)
    if better:
        verdict = tr("The map is by {method}, which is clearly better here.", method=rival)
        return rival, (Note(f"{verdict} {figures}"),)
    verdict = tr("The map is by {method}: no other method is clearly better.", method=name)
    return name, (Note(f"{verdict} {figures}"),)


def _clearly_better(rival: pd.Series, own: pd.Series) -> bool:
    """By a tenth of the RMSE, and by a paired t-test of the squared errors."""
    gains = (own - rival).dropna()
    if len(gains) < 5 or rival[gains.index].mean() >= CLEARLY_BETTER**2 * own[gains.index].mean():
        return False
    return bool(gains.mean() > stdtrit(len(gains) - 1, 1 - LEVEL) * gains.sem())
