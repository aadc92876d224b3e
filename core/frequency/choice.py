"""One family for a region, from the L-moment ratio diagram."""

from __future__ import annotations

import pandas as pd

from .. import defaults
from ..messages import tr
from ..options import Options
from .distribution import Distribution
from .families import family
from .regional.measures import Z_LIMIT, z_scores


def choose_family(statistics: pd.DataFrame, options: Options) -> tuple[Distribution, str]:
    """The family that the options name or, for ``auto``, that suits the gauges; and the reason.

    The GEV is the limit law of maxima, so it stays unless the gauges' L-kurtosis rejects it. A
    gauge's own best AIC is not used: on short records it favours tails that are too light.
    """
    if options.distribution != defaults.AUTO:
        chosen = family(options.distribution)
        return chosen, tr("{family} was chosen in the options.", family=chosen.label)
    usual = family(defaults.DISTRIBUTION)
    scores = {name: z for name, z in z_scores(statistics, seed=options.seed).items() if z == z}
    if usual.name not in scores:
        return usual, tr("The GEV is used: the gauges' L-moments cannot tell the families apart.")
    nearest = family(min(scores, key=lambda name: abs(scores[name])))
    values = {"z": scores[usual.name], "limit": Z_LIMIT}
    if abs(scores[usual.name]) <= Z_LIMIT:
        return usual, tr(
            "The GEV is used: it is the limit law of annual maxima, and on the L-moment diagram "
            "the gauges agree with it (Z = {z:.2f}, within ±{limit}).",
            **values,
        )
    if abs(scores[nearest.name]) <= Z_LIMIT:
        return nearest, tr(
            "{family} is used: on the L-moment diagram the gauges lie nearest to it "
            "(Z = {own:.2f}) and reject the GEV (Z = {z:.2f}, beyond ±{limit}).",
            family=nearest.label,
            own=scores[nearest.name],
            **values,
        )
    return nearest, tr(
        "{family} is used: on the L-moment diagram it is the nearest of five families "
        "(Z = {own:.2f}), although none is within ±{limit}.",
        family=nearest.label,
        own=scores[nearest.name],
        limit=Z_LIMIT,
    )
