"""What the charts of fits are given, and how gauges and families are told apart on them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ...arrays import Array
from ...frequency.distribution import Distribution
from ...messages import tr
from .style import INK, Entry, colour, dash, dots, family_colour, family_dash


@dataclass(frozen=True, eq=False)
class Curve:
    """A fitted family. ``band`` holds return periods, and the lower and upper limits at each."""

    label: str
    family: Distribution
    parameters: Array
    band: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """A gauge or a region. ``series`` is in mm by year, or None if only statistics are known."""

    label: str
    series: pd.Series | None
    curves: Sequence[Curve] = ()


class Trace(NamedTuple):
    """A curve that has a fit, with its label and look."""

    curve: Curve
    label: str
    line: dict[str, Any]


def ascending(sample: Sample) -> Array:
    """The known maxima; empty if there are none."""
    if sample.series is None:
        return np.empty(0)
    return np.sort(sample.series.dropna().to_numpy(dtype=float))


def any_maxima(samples: Sequence[Sample]) -> bool:
    return any(len(ascending(sample)) for sample in samples)


def why_empty(samples: Sequence[Sample]) -> str:
    if not samples:
        return tr("Choose a gauge.")
    return tr("This chart needs annual maxima, and only statistics are known.")


def sample_dots(samples: Sequence[Sample], index: int) -> dict[str, Any]:
    return {**dots(index, INK if len(samples) == 1 else colour(index)), "zorder": 3}


def traces(samples: Sequence[Sample], index: int) -> Iterator[Trace]:
    """One gauge's curves take their family's colour; gauges compared each take their own."""
    sample = samples[index]
    for place, curve in enumerate(sample.curves):
        if not np.isfinite(curve.parameters).all():
            continue
        if len(samples) == 1:
            name = curve.family.name
            yield Trace(curve, curve.label, {"color": family_colour(name), "ls": family_dash(name)})
        else:
            label = curve.label
            if not label.startswith(sample.label):
                label = tr("{gauge}: {family}", gauge=sample.label, family=label)
            yield Trace(curve, label, {"color": colour(index), "ls": dash(place)})


def sample_entries(
    axes: Axes, samples: Sequence[Sample], index: int, lines: list[Entry], observed: list[Any]
) -> list[Entry]:
    """A gauge's part of the legend, which also names the curves that have no fit."""
    sample = samples[index]
    if len(samples) > 1 and len(lines) == 1:
        entries = [((lines[0][0], *observed), lines[0][1])]
    else:
        entries = [((observed or axes.plot([], [], ls=""))[0], sample.label), *lines]
    for curve in sample.curves:
        if not np.isfinite(curve.parameters).all():
            entries.append((axes.plot([], [], ls="")[0], tr("{name}: no fit", name=curve.label)))
    return entries
