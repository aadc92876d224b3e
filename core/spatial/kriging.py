"""Ordinary kriging, in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from .. import defaults
from ..arrays import Array
from ..messages import InputError, Note, Notes, listing, tr
from ..progress import SILENT, Progress
from .ground import as_points
from .kriging_settings import KrigingSettings
from .kriging_systems import krige, krige_left_out
from .patches import Patchwork
from .sectors import krige_by_sector
from .sites import group_sites, point_names, shared_sites
from .variogram import Variogram
from .variogram_choice import choose_variogram

FEWEST_POINTS = 3


@dataclass(frozen=True)
class Surface:
    """Values at distinct points, and the variogram that spreads them.

    ``variance_ratios`` turns the variogram, fitted in the units of the first layer that varies,
    into each layer's. A variogram with no partial sill gives the mean everywhere.
    With ``per_sector``, each place is kriged from that many points in each of four sectors.
    """

    xy: Array
    values: Array
    variogram: Variogram
    variance_ratios: Array
    notes: Notes
    per_sector: int | None = None

    def predict(self, xy: ArrayLike) -> tuple[Array, Array]:
        """Estimates and kriging variances, of shape (m,), or (m, k) for k layers."""
        targets = self.variogram.stretched(as_points(xy))
        points, layers, variogram = self._tree.data, self._layers, self.variogram

        def from_patch(_: None, members: Array, rows: Array) -> Array:
            return krige(points[members], layers[members], variogram, targets[rows])

        if variogram.partial_sill == 0:
            flat = [*layers.mean(axis=0), variogram.nugget * (1 + 1 / len(layers))]
            result = np.tile(flat, (len(targets), 1))
        elif self.per_sector:
            result = krige_by_sector(self._tree, layers, variogram, targets, self.per_sector)
        else:
            result = self._patches.blend(targets, from_patch)
        shape = (len(targets), *self.values.shape[1:])
        return result[:, :-1].reshape(shape), self._variances(result).reshape(shape)

    def left_out(self, xy: Array) -> Array:
        """At points of the surface's own, the estimates from the other places, shaped (m, k)."""
        return self.cross_validate(xy)[0]

    def cross_validate(self, xy: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """As ``left_out``, with the kriging variances. The variogram is not fitted again."""
        own = self._tree.query(self.variogram.stretched(xy))[1]
        points, layers, variogram = self._tree.data, self._layers, self.variogram
        done = 0

        def from_patch(_: None, members: Array, rows: Array) -> Array:
            nonlocal done
            progress((done := done + len(rows)) / max(4 * len(own), 1))
            patch = krige_left_out(points[members], layers[members], variogram)
            return patch[np.searchsorted(members, own[rows])]

        if variogram.partial_sill == 0:
            others = len(layers) - 1
            variance = np.full(len(own), variogram.nugget * (1 + 1 / others))
            result = np.column_stack([(layers.sum(axis=0) - layers[own]) / others, variance])
        elif self.per_sector:
            result = krige_by_sector(
                self._tree, layers, variogram, points[own], self.per_sector, left_out=True
            )
        else:
            result = self._patches.blend(points[own], from_patch)
        return result[:, :-1], self._variances(result)

    def _variances(self, result: Array) -> Array:
        return np.outer(np.maximum(result[:, -1], 0), self.variance_ratios)

    @property
    def _layers(self) -> Array:
        return self.values.reshape(len(self.xy), -1)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.variogram.stretched(self.xy))

    @cached_property
    def _patches(self) -> Patchwork[None]:
        """A patch keeps only its members, as PyKrige solves its system again at each call."""
        return Patchwork(self._tree.data, lambda _: None)


def ordinary_kriging(
    xy: ArrayLike,
    values: ArrayLike,
    model: str | Variogram | KrigingSettings = defaults.VARIOGRAM,
    names: Sequence[str] | None = None,
) -> Surface:
    """Krige values of shape (n,), or (n, k) for layers that share the same weights.

    A model's name is fitted; a ``Variogram`` is used as it is, for every layer. Weights can be
    negative, so estimates may leave the range of the values and close layers may cross.
    """
    points, known, notes = _usable(as_points(xy), np.asarray(values, dtype=float), names)
    layers = known.reshape(len(points), -1)
    if isinstance(model, Variogram):
        return Surface(points, known, model, np.ones(layers.shape[1]), notes)
    settings = KrigingSettings(model) if isinstance(model, str) else model
    varies = np.ptp(layers, axis=0) > 1e-12 * np.abs(layers).max(axis=0)
    if not varies.any():
        note = Note(tr("All values are equal, so the map is flat."))
        return Surface(points, known, Variogram(settings.model, 0, 0), varies * 0.0, (*notes, note))
    variances = layers.var(axis=0, ddof=1) * varies
    ratios = variances / variances[varies][0]
    variogram, said = choose_variogram(points, layers[:, varies] / ratios[varies] ** 0.5, settings)
    per_sector = settings.per_sector if settings.search == "sectors" else None
    return Surface(points, known, variogram, ratios, notes + said, per_sector)


def _usable(xy: Array, values: Array, names: Sequence[str] | None) -> tuple[Array, Array, Notes]:
    """Skip the points that lack a value and average those at one place."""
    labels = point_names(names, len(xy))
    complete = np.isfinite(np.column_stack([xy, values])).all(axis=1)
    kept = np.flatnonzero(complete)
    sites = [kept[site] for site in group_sites(xy[kept])]
    _check_count(len(sites))
    notes = []
    if not complete.all():
        text = tr(
            "Left out of the kriging, for lack of a value or of coordinates: {names}.",
            names=listing(labels[~complete]),
        )
        notes.append(Note(text, warning=True))
    if shared := shared_sites(sites, labels):
        text = tr(
            "Gauges at the same point were merged into their mean for the kriging: {names}.",
            names=listing(shared),
        )
        notes.append(Note(text))
    means = np.array([values[site].mean(axis=0) for site in sites])
    return xy[[site[0] for site in sites]], means, tuple(notes)


def _check_count(count: int) -> None:
    if count < FEWEST_POINTS:
        raise InputError(
            tr(
                "Kriging needs values at {fewest} different points or more, but has {count}. "
                "Add gauges, or use Thiessen polygons.",
                fewest=FEWEST_POINTS,
                count=count,
            )
        )
