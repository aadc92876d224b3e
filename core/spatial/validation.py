"""Each gauge left out in turn, and predicted from the others by every map method."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array
from ..defaults import AUTO
from ..frequency.probability import non_exceedance
from ..messages import InputError, Note, Notes, tr
from ..progress import SILENT, Progress
from .evidence import Evidence, Field
from .methods import METHOD_NAMES, method
from .selection import select_method
from .surfaces import method_error, with_limits

FEWEST_GAUGES = 3
MOST_GAUGES_TO_REFIT = 20
MOST_CELLS_TO_REFIT = 500
SCORE_COLUMNS = [
    *("method", "return_period", "rmse_mm", "bias_mm", "coverage", "chosen"),
    *("quantile_score_mm", "n_gauges"),
]


@dataclass(frozen=True, eq=False)
class Validation:
    """``table`` has a row per method and return period; ``residuals`` one per gauge of each."""

    table: pd.DataFrame
    residuals: pd.DataFrame
    method: str
    reason: str
    notes: Notes


def validate(evidence: Evidence, progress: Progress = SILENT) -> Validation:
    """Score the methods that the evidence supports against the gauges' own fits, and pick one."""
    count, asked = len(evidence.gauge_xy), evidence.options.method
    fields = _fields(evidence, progress.part(0, 0.3))
    if count < FEWEST_GAUGES:
        reason = tr("The map cannot be validated: that needs {count} gauges.", count=FEWEST_GAUGES)
        name = "regional_kriging" if asked == AUTO else asked
        empty = pd.DataFrame(columns=SCORE_COLUMNS)
        return Validation(empty, pd.DataFrame(), name, reason, (Note(reason, warning=True),))
    cells = 0 if evidence.cells is None else len(evidence.cells)
    refit = count <= MOST_GAUGES_TO_REFIT and cells <= MOST_CELLS_TO_REFIT
    predicted, (regional_mm, error) = (_refitted if refit else _held)(
        evidence, fields, progress.part(0.3, 1)
    )
    error = _widened(evidence, error)
    tables = [
        _residuals(evidence, name, depths_mm, method_error(depths_mm, regional_mm, error))
        for name, depths_mm in predicted.items()
    ]
    residuals = pd.concat(tables, ignore_index=True).dropna(subset=["residual_mm"])
    name, notes = select_method(residuals, asked)
    if not refit:
        text = tr(
            "For speed, the validation kept the variograms and covariances of all {count} gauges. "
            "Means and ratios were estimated without the gauge left out.",
            count=count,
        )
        notes += (Note(text),)
    return Validation(_scores(residuals, name), residuals, name, notes[0].text, notes)


def _fields(evidence: Evidence, progress: Progress) -> dict[str, Field]:
    """A method that the evidence cannot support is left out, unless it was asked for."""
    fields = {}
    count = len(METHOD_NAMES)
    for index, name in enumerate(progress.over(METHOD_NAMES)):
        if name == "regional_kriging":
            evidence.fit_model(progress.part(index / count, (index + 1) / count))
        try:
            fields[name] = method(name)(evidence)
        except InputError:
            if name in (evidence.options.method, "regional_kriging"):
                raise
    return fields


def _held(
    evidence: Evidence, fields: dict[str, Field], progress: Progress
) -> tuple[dict[str, Array], Array]:
    predicted = {name: fields[name].left_out() for name in progress.over(fields)}
    periods = evidence.options.return_periods
    return predicted, np.array(evidence.model.depths(evidence.model.left_out(), periods))


def _refitted(
    evidence: Evidence, fields: dict[str, Field], progress: Progress
) -> tuple[dict[str, Array], Array]:
    shape, periods = evidence.gauge_depths.shape, evidence.options.return_periods
    predicted = {name: np.full(shape, np.nan) for name in fields}
    regional = np.full((2, *shape), np.nan)
    for row in progress.over(range(shape[0])):
        others, xy = evidence.without(row), evidence.gauge_xy[[row]]
        with suppress(InputError):
            values = others.model.predict(xy, others.drifts(xy))
            regional[:, [row]] = others.model.depths(values, periods)
        for name in fields:
            with suppress(InputError):
                predict = method(name)(others).predict
                predicted[name][row] = regional[0, row] if predict is None else predict(xy)[0]
    return predicted, regional


def _widened(evidence: Evidence, error: Array) -> Array:
    """The standard error of the gap between the map and the own estimate of a gauge left out."""
    variance, covariance = evidence.model.gauge_errors(evidence.options.return_periods)
    return np.sqrt(np.maximum(error**2 + variance - 2 * covariance, error**2))


def _residuals(evidence: Evidence, name: str, predicted_mm: Array, error: Array) -> pd.DataFrame:
    gauges, periods = evidence.samples.statistics, evidence.options.return_periods
    observed_mm = evidence.gauge_depths
    _, lower_mm, upper_mm = with_limits(predicted_mm, error, evidence.options.confidence)
    columns = {
        "return_period": np.tile(periods, len(gauges)),
        "observed_mm": observed_mm,
        "predicted_mm": predicted_mm,
        "residual_mm": predicted_mm - observed_mm,
        "lower_mm": lower_mm,
        "upper_mm": upper_mm,
        "covered": (lower_mm <= observed_mm) & (observed_mm <= upper_mm),
        "quantile_score_mm": _quantile_scores(evidence, predicted_mm),
    }
    places = gauges.loc[gauges.index.repeat(len(periods)), ["station", "lon", "lat"]]
    return places.assign(method=name, **{key: values.ravel() for key, values in columns.items()})


def _quantile_scores(evidence: Evidence, predicted_mm: Array) -> Array:
    """The mean pinball loss against each gauge's annual maxima, which involves no fit."""
    probability = non_exceedance(evidence.options.return_periods)
    scores = np.full(predicted_mm.shape, np.nan)
    for row, name in enumerate(evidence.samples.statistics["station"]):
        if name in evidence.samples.series:
            excess_mm = evidence.samples.series[name].to_numpy()[:, None] - predicted_mm[row]
            scores[row] = (excess_mm * (probability - (excess_mm < 0))).mean(axis=0)
    return scores


def _scores(residuals: pd.DataFrame, chosen: str) -> pd.DataFrame:
    table = residuals.groupby(["method", "return_period"], as_index=False).agg(
        rmse_mm=("residual_mm", lambda errors: np.sqrt((errors**2).mean())),
        bias_mm=("residual_mm", "mean"),
        coverage=("covered", "mean"),
        quantile_score_mm=("quantile_score_mm", "mean"),
        n_gauges=("station", "size"),
    )
    return table.assign(chosen=table["method"] == chosen)[SCORE_COLUMNS]
