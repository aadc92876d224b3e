"""Basin rainfall as the mean of the point map times a reduction factor."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..duration.areal import ArealModel
from ..formats.design_depths import DEPTHS
from ..formats.map_means import map_means
from ..messages import InputError, Note, Notes, tr
from .basins import Basin

LEAST_COVERED = 0.8


def map_rainfall(
    basin: Basin, maps: Sequence[Path], reduction: ArealModel | float | None
) -> tuple[pd.DataFrame, Notes]:
    """With no reduction the method is ``map_mean``, which is not a T-year basin rainfall."""
    table, notes = map_means(maps, basin.lonlat), []
    covered = table.pop("covered").min()
    if covered < LEAST_COVERED:
        raise InputError(
            tr(
                "The maps cover only {share:.0%} of the basin. Make them again with this basin.",
                share=covered,
            )
        )
    if covered < 0.98:
        text = tr("The maps cover {share:.0%} of the basin: the rest is left out.", share=covered)
        notes.append(Note(text, warning=True))
    if isinstance(reduction, ArealModel):
        factor = reduction.factor(basin.area_km2, table["duration_h"])
        notes += reduction.range_notes(basin.area_km2, list(table["duration_h"].unique()))
    else:
        factor = reduction or 1.0
    method = "map_mean" if reduction is None else "map_times_factor"
    depths = {name: table[name] * factor for name in DEPTHS}
    return table.assign(method=method, reduction_factor=factor, **depths), tuple(notes)
