"""Where to simulate: at points, or at the centres of a grid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...arrays import Array
from ...messages import InputError, Note, tr
from ...spatial.ground import nearest
from .model import Site, StormModel
from .observed import positions_km

MOST_PLACES = 2500
FAR_KM = 100.0
_KM_A_DEGREE = 111.2


@dataclass(frozen=True)
class Places:
    """A grid has ``axes``, its latitudes and longitudes, and its sites run row by row."""

    sites: tuple[Site, ...]
    axes: tuple[Array, Array] | None = None

    def cautions(self, model: StormModel) -> Iterator[Note]:
        here, there = ([(s.lon, s.lat) for s in sites] for sites in (self.sites, model.sites))
        if (far_km := nearest(here, there)[1].max() / 1000) > FAR_KM:
            text = tr(
                "Some places are {distance:.0f} km from the nearest site of the calibration. "
                "Their climate may differ.",
                distance=far_km,
            )
            yield Note(text, warning=True)
        if _spacing_km(self.sites) < (spacing_km := _spacing_km(model.sites)) / 2:
            text = tr(
                "The sites of the calibration are about {distance:.0f} km apart. The pattern of "
                "rain over shorter distances is a guess, and may be too patchy.",
                distance=spacing_km,
            )
            yield Note(text, warning=True)


def _spacing_km(sites: tuple[Site, ...]) -> float:
    """The median distance to the nearest neighbour."""
    xy_km = positions_km(sites)
    return float(np.median(cKDTree(xy_km).query(xy_km, 2)[0][:, 1]))


def at_points(table: pd.DataFrame) -> Places:
    """Points are named by their ``station`` field, or else numbered."""
    _check_count(len(table))
    if table[["lon", "lat"]].isna().any(axis=None):
        raise InputError(tr("Some points have no position. Place them or remove them."))
    named = "station" in table and table["station"].notna().all()
    unique = named and table["station"].astype(str).is_unique
    names = table["station"] if unique else range(1, len(table) + 1)
    rows = zip(names, table["lon"], table["lat"])
    return Places(tuple(Site(str(name), float(lon), float(lat)) for name, lon, lat in rows))


def on_grid(
    model: StormModel, cell_km: float, bounds: tuple[float, float, float, float] | None = None
) -> Places:
    """Cells that cover the bounds, or else the sites of the calibration."""
    lons, lats = [site.lon for site in model.sites], [site.lat for site in model.sites]
    west, south, east, north = bounds or (min(lons), min(lats), max(lons), max(lats))
    height = cell_km / _KM_A_DEGREE
    width = height / np.cos(np.radians((south + north) / 2))
    rows, columns = (
        max(2, int(np.ceil(n))) for n in ((north - south) / height, (east - west) / width)
    )
    _check_count(rows * columns)
    lat = (south + north) / 2 - (np.arange(rows) - (rows - 1) / 2) * height
    lon = (west + east) / 2 + (np.arange(columns) - (columns - 1) / 2) * width
    return Places(tuple(Site("", x, y) for y in lat.tolist() for x in lon.tolist()), (lat, lon))


def _check_count(count: int) -> None:
    if not 0 < count <= MOST_PLACES:
        raise InputError(
            tr(
                "Storms are simulated at 1 to {most} places, not {count}. Choose other points, "
                "larger cells or a smaller extent.",
                most=MOST_PLACES,
                count=count,
            )
        )
