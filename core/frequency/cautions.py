"""What to know before using the chosen family's depths."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
from scipy.special import bdtrc

from ..messages import InputError, Note, listing, tr
from ..options import Options
from .distribution import Distribution
from .goodness import LEVEL
from .probability import period_label


def fit_cautions(
    gauges: pd.DataFrame, fits: pd.DataFrame, chosen: Distribution, options: Options
) -> Iterator[Note]:
    """``gauges`` has the chosen family's depths; ``fits`` every family's rows, in that order."""
    own = fits[fits["distribution"] == chosen.name].reset_index(drop=True)
    failed = gauges[period_label(options.return_periods[-1])].isna().to_numpy()
    yield from _failures(own[failed], len(own), chosen)
    yield from _rejections(own, chosen)
    if len(impossible := own[own["rmse_mm"].notna() & own["aic"].isna()]):
        text = tr(
            "Under the {family} fit an observed maximum is impossible at {stations}. Compare "
            "with other families there.",
            family=chosen.label,
            stations=listing(impossible["station"]),
        )
        yield Note(text, warning=True)
    if (own["estimator"] != options.estimator).any():
        text = tr("The fits are by L-moments: the chosen estimator does not apply to them.")
        yield Note(text, warning=True)
    yield from record_length_notes(gauges, options)


def record_length_notes(statistics: pd.DataFrame, options: Options) -> Iterator[Note]:
    """Benson's rule: a return period beyond twice the record is an extrapolation."""
    longest = max(options.return_periods)
    short = statistics[2 * statistics["n_years"] < longest]
    if len(short):
        text = tr(
            "The {period:g}-year depth is an extrapolation at {count} of {total} gauges, whose "
            "records are less than half that long: {stations}.",
            period=longest,
            count=len(short),
            total=len(statistics),
            stations=listing(short["station"]),
        )
        yield Note(text, warning=True)


def _failures(failed: pd.DataFrame, total: int, chosen: Distribution) -> Iterator[Note]:
    if len(failed):
        text = tr(
            "{family} cannot be fitted at {stations}. {reason} Choose another distribution.",
            family=chosen.label,
            stations=listing(failed["station"]),
            reason=failed["note"].iloc[0],
        )
        if len(failed) == total:
            raise InputError(text)
        yield Note(text, warning=True)


def _rejections(own: pd.DataFrame, chosen: Distribution) -> Iterator[Note]:
    """A warning only if there are more rejections than chance explains."""
    tested, rejected = int(own["ad_p"].notna().sum()), own[own["ad_p"] <= LEVEL]
    if len(rejected):
        text = tr(
            "The Anderson-Darling test rejects {family} at {count} of {total} gauges, where "
            "chance alone gives 1 in 20: {stations}.",
            family=chosen.label,
            count=len(rejected),
            total=tested,
            stations=listing(rejected["station"]),
        )
        yield Note(text, warning=bool(bdtrc(len(rejected) - 1, tested, LEVEL) <= LEVEL + 1e-9))
