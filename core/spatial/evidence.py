"""What a map method is given, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Callable

import numpy as np
import pandas as pd
from scipy.interpolate import NearestNDInterpolator

from ..arrays import Array
from ..frequency.distribution import Distribution
from ..frequency.gauge_fit import fit_gauge
from ..frequency.probability import period_label
from ..frequency.quantiles import fitted_depths
from ..frequency.samples import Samples
from ..messages import InputError, Note, Notes, listing, tr
from ..progress import SILENT, Progress
from .area import Area
from .ground import lonlat_to_xy
from .regional.drifts import Drift, grid_drift
from .regional.model import RegionalModel

if TYPE_CHECKING:
    from ..options import Options


@dataclass(frozen=True, eq=False)
class Evidence:
    """Gauges that have coordinates, with a grid's cell statistics and elevations if given."""

    samples: Samples
    cells: pd.DataFrame | None
    family: Distribution
    area: Area
    options: Options
    elevation_m: Drift | None = None

    def xy(self, table: pd.DataFrame) -> Array:
        return lonlat_to_xy(table["lon"], table["lat"], self.area.crs_wkt)

    @cached_property
    def gauge_xy(self) -> Array:
        return self.xy(self.samples.statistics)

    @cached_property
    def gauge_depths(self) -> Array:
        """Each gauge's own depths, from its stored fit if it has one; NaN without a fit."""
        table, periods = self.samples.statistics, self.options.return_periods
        depths_mm = fitted_depths(table, self.family, periods)
        if self.options.estimator != "lmoments":
            for row, (_, gauge) in enumerate(table.iterrows()):
                series = self.samples.series.get(gauge["station"])
                depths_mm[row] = fit_gauge(gauge, series, self.family, self.options).depths(periods)
        if np.isnan(depths_mm).all():
            raise InputError(
                tr("{family} fits no gauge. Choose another distribution.", family=self.family.label)
            )
        return np.where(np.isnan(self._stored_depths), depths_mm, self._stored_depths)

    @cached_property
    def model(self) -> RegionalModel:
        return self.fit_model()

    def fit_model(self, progress: Progress = SILENT) -> RegionalModel:
        """Fill the cache of ``model`` in a way that can be cancelled."""
        if "model" not in vars(self):
            xy, seed = self.gauge_xy, self.options.seed
            model = RegionalModel(self.samples, xy, self.drifts(xy), self.family, seed, progress)
            vars(self)["model"] = model
        return vars(self)["model"]

    @property
    def notes(self) -> Notes:
        """What was assumed for the limits, and what became of fits made another way."""
        notes = []
        if not self.model.noise.sharing.measured and len(self.gauge_xy) > 1:
            text = tr(
                "Too few pairs of gauges have years in common to measure how they share "
                "storms, so the map's "
                "limits assume a usual correlation."
            )
            notes.append(Note(text))
        stored = self.samples.statistics["station"][np.isfinite(self._stored_depths[:, 0])]
        if len(stored):
            text = tr(
                "The fits stored at {stations} are used by the methods constant, thiessen and "
                "kriged_quantiles. The other methods pool L-moments instead.",
                stations=listing(stored),
            )
            notes.append(Note(text, warning=True))
        return tuple(notes)

    def drifts(self, xy: Array) -> Array:
        """Shaped (points, drifts): the log of the grid's mean maximum, and elevation in km."""
        columns = [] if self._grid_drift is None else [self._grid_drift(xy)]
        columns += [] if self.elevation_m is None else [self.elevation_m(xy) / 1000]
        return np.array(columns).reshape(len(columns), len(xy)).T

    def without(self, row: int) -> Evidence:
        table = self.samples.statistics.drop(index=row).reset_index(drop=True)
        return replace(self, samples=replace(self.samples, statistics=table))

    def with_own_elevations(self) -> Evidence:
        """Elevations that hold at the gauges only, which is enough to validate."""
        heights_m = pd.to_numeric(self.samples.statistics["elevation_m"], errors="coerce")
        heights_m = heights_m.fillna(heights_m.mean()).fillna(0).to_numpy()
        return replace(self, elevation_m=NearestNDInterpolator(self.gauge_xy, heights_m))

    @cached_property
    def _grid_drift(self) -> Drift | None:
        if self.cells is None or self.options.drift not in ("auto", "grid"):
            return None
        return grid_drift(self.xy(self.cells), self.cells["l1"].to_numpy())

    @cached_property
    def _stored_depths(self) -> Array:
        """The fitting dialog's ``chosen_`` columns, where they hold all that is asked for."""
        names = [f"chosen_{period_label(period)}" for period in self.options.return_periods]
        table = self.samples.statistics.reindex(columns=["chosen_duration_h", *names])
        stored = table.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
        usable = np.isclose(stored[:, 0], self.samples.duration_h) & np.isfinite(stored).all(axis=1)
        return np.where(usable[:, None], stored[:, 1:], np.nan)


@dataclass(frozen=True)
class Field:
    """``predict`` maps n points, in the area's CRS, to depths in mm shaped (n, return periods).

    None stands for the regional model's own depths. ``left_out`` gives the depths at each gauge
    from the others, with the covariances held as they are.
    """

    predict: Callable[[Array], Array] | None
    left_out: Callable[[], Array]
    notes: Notes = ()


def in_order(depths_mm: Array) -> Array:
    """Never negative, and never falling along the last axis, that of the return periods."""
    return np.maximum.accumulate(np.maximum(depths_mm, 0), axis=-1)
