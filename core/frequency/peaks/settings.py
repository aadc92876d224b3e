"""The choices of an analysis of peaks. Imports nothing heavy, so that QGIS starts quickly."""

from __future__ import annotations

from dataclasses import dataclass

from ...messages import InputError, check_name, tr

LAWS = ("gpa", "exponential")
ESTIMATORS = ("lmoments", "likelihood", "moments", "regression")
LIMITS = ("bootstrap", "jackknife_too_narrow")
# The hours between peaks, and the share of the smaller one to which the series must fall.
RAIN_INDEPENDENCE, FLOW_INDEPENDENCE = (24.0, 0.5), (168.0, 0.67)


@dataclass(frozen=True)
class PeakSettings:
    """None leaves the threshold to the regression, and the rest to the variable's default."""

    threshold: float | None = None
    law: str = LAWS[0]
    estimator: str = ESTIMATORS[0]
    limits: str = LIMITS[0]
    separation_h: float | None = None
    low_ratio: float | None = None
    least_height: float = 0.0

    def __post_init__(self) -> None:
        for name, known in ((self.law, LAWS), (self.estimator, ESTIMATORS), (self.limits, LIMITS)):
            check_name(name, known)
        if self.threshold is not None and not self.threshold >= self.least_height:
            raise InputError(tr("The threshold cannot be below the least height of a peak."))


def labels() -> dict[str, str]:
    """The names shown to users."""
    return {
        "gpa": tr("Generalised Pareto"),
        "exponential": tr("Exponential"),
        "lmoments": tr("L-moments"),
        "likelihood": tr("Maximum likelihood"),
        "moments": tr("Moments"),
        "regression": tr("Weighted regression"),
        "bootstrap": tr("Bootstrap limits"),
        "jackknife_too_narrow": tr("Too narrow: delete-one range"),
        "normal": tr("normal"),
        "heavy": tr("heavy"),
        "light": tr("light"),
    }


def unit_of(variable: str) -> str:
    """Only rain is converted on reading; anything else keeps the unit of its file."""
    return "mm" if variable == "rain" else tr("file's unit")
