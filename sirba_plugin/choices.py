"""The parameters that become ``Options``: one name, label, unit and order for all algorithms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
)

from ..core import defaults
from ..core.frequency.families import FAMILY_NAMES
from ..core.frequency.positions import POSITIONS
from ..core.messages import InputError, tr
from ..core.records.durations import duration_label, parse_durations
from ..core.spatial.methods import METHOD_NAMES
from ..core.spatial.names import VARIOGRAMS
from .parameters import advanced, integer, number, one_of, text, value_of

if TYPE_CHECKING:
    from ..core.options import Options

YEARS = ("FIRST_MONTH", "LAST_MONTH", "MAX_MISSING_DAYS")
SAMPLES = ("DURATION", "MIN_YEARS", *YEARS)
QUANTILES = ("RETURN_PERIODS", "DISTRIBUTION")
RASTERS = ("RESOLUTION", "BUFFER", "VARIOGRAM")


class Choice(NamedTuple):
    """A parameter, the field of ``Options`` that it sets, and how its value is read."""

    field: str
    parameter: QgsProcessingParameterDefinition
    parse: Callable[[Any], object] = lambda value: value


def choice_parameters(names: Collection[str]) -> list[QgsProcessingParameterDefinition]:
    """New definitions of these choices, in the shared order."""
    known = {choice.parameter.name(): choice.parameter for choice in _choices()}
    return [known[name] for name in sorted(set(names), key=list(known).index)]


def read_options(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Options:
    """The options that the algorithm's choices set; the others keep their defaults."""
    from ..core.options import Options

    values: dict[str, Any] = {}
    for choice in _choices():
        name = choice.parameter.name()
        if name in algorithm.choices:
            value = value_of(algorithm, parameters, name, context)
            values[choice.field] = None if value is None else choice.parse(value)
    durations_h = values.setdefault("durations_h", (values.get("duration_h", 24.0),))
    values.setdefault("duration_h", 24.0 if 24.0 in durations_h else durations_h[0])
    return Options(**values)


def _choices() -> list[Choice]:
    return [*_usual_choices(), *(c._replace(parameter=advanced(c.parameter)) for c in _rare())]


def _usual_choices() -> Iterable[Choice]:
    periods = ",".join(f"{period:g}" for period in defaults.RETURN_PERIODS)
    yield Choice(
        "return_periods", text("RETURN_PERIODS", tr("Return periods (years)"), periods), _periods
    )
    label = tr("Duration to fit (such as 1d or 6h)")
    yield Choice("duration_h", text("DURATION", label, "1d"), _duration)
    label = tr("Durations of the maxima (such as 30min,6h,1d)")
    durations = ",".join(map(duration_label, defaults.DURATIONS_H))
    yield Choice("durations_h", text("DURATIONS", label, durations), parse_durations)
    families = (defaults.AUTO, *FAMILY_NAMES)
    yield Choice("distribution", one_of("DISTRIBUTION", tr("Distribution"), families))
    label = tr("First month of the year or season (1 to 12)")
    yield Choice("first_month", integer("FIRST_MONTH", label, 1, 1, 12))
    label = tr("Last month of the year or season (1 to 12)")
    yield Choice("last_month", integer("LAST_MONTH", label, 12, 1, 12))
    label = tr("Pixel size (m; automatic if not set)")
    yield Choice("resolution_m", number("RESOLUTION", label, None))


def _rare() -> Iterable[Choice]:
    label = tr("Most days missing in a year")
    yield Choice(
        "max_missing_days", integer("MAX_MISSING_DAYS", label, defaults.MAX_MISSING_DAYS, 0, 366)
    )
    label = tr("Fewest years for a fit")
    yield Choice("min_years", integer("MIN_YEARS", label, defaults.MIN_YEARS, 1))
    yield Choice("estimator", one_of("ESTIMATOR", tr("Estimator"), defaults.ESTIMATORS))
    label = tr("Confidence of the limits (0.5 to 0.99)")
    yield Choice("confidence", number("CONFIDENCE", label, defaults.CONFIDENCE))
    formulas = (defaults.PLOTTING_POSITION, *POSITIONS)
    label = tr("Plotting position")
    yield Choice("plotting_position", one_of("PLOTTING_POSITION", label, formulas))
    label = tr("Design life, for the residual risk (years)")
    yield Choice("design_life_years", integer("DESIGN_LIFE", label, defaults.DESIGN_LIFE_YEARS, 1))
    yield Choice("method", one_of("METHOD", tr("Map method"), (defaults.AUTO, *METHOD_NAMES)))
    models = (defaults.VARIOGRAM, *VARIOGRAMS)
    yield Choice("variogram", one_of("VARIOGRAM", tr("Variogram"), models))
    label = tr("Buffer around the basin or the gauges (km)")
    yield Choice("buffer_km", number("BUFFER", label, defaults.BUFFER_KM))
    yield Choice("seed", integer("SEED", tr("Random seed"), defaults.SEED, 0))


def _periods(listed: str) -> tuple[float, ...]:
    try:
        return tuple(float(item) for item in re.findall(r"[^,;\s]+", listed))
    except ValueError:
        raise InputError(
            tr("'{text}' is not a list of return periods. Write, say, 5,10,100.", text=listed)
        ) from None


def _duration(written: str) -> float:
    first, *others = parse_durations(written)
    if others:
        raise InputError(tr("Give one duration to fit, such as 1d, not '{text}'.", text=written))
    return first
