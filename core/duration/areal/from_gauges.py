"""Areal maxima from a dense network: Thiessen means over squares centred on gauges."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from ...arrays import Array
from ...messages import InputError, Note, tr
from ...progress import SILENT, Progress
from ...spatial.ground import lonlat_to_xy, metric_crs
from .maxima import ArealMaxima, spread, year_rows
from .series import Network, Year, areal_means, effective_gauges, thiessen_weights

SIDES_KM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 85, 100, 125, 150, 200)
FEWEST_GAUGES = 3.0
AMPLE_GAUGES = 10.0
MOST_SQUARES = 24
LEAST_IN_HULL = 0.85
_ACROSS = (np.arange(16) + 0.5) / 16 - 0.5
_UNIT_SQUARE = np.stack(np.meshgrid(_ACROSS, _ACROSS), axis=-1).reshape(-1, 2)


def network_maxima(network: Network, progress: Progress = SILENT) -> ArealMaxima:
    """A square counts in the years when its Thiessen weights are worth three gauges or more."""
    lon, lat = network.lonlat.T
    xy = lonlat_to_xy(lon, lat, metric_crs(lon, lat))
    squares = np.array(list(_squares(xy)), dtype=int).reshape(-1, 2)
    tables = [
        table
        for year in (network.years(progress) if len(squares) else ())
        for table in (_point_rows(network, year), _square_rows(network, year, xy, squares))
    ]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"area_km2": []})
    if not (table["area_km2"] > 0).any():
        raise InputError(
            tr(
                "The {count} gauges are too few, too far apart or too incomplete for reduction "
                "factors: no square of up to 200 km among them has three gauges in one year. Add "
                "gauges, allow more missing days, or use a grid.",
                count=len(xy),
            )
        )
    return ArealMaxima(table, 0.0, (*network.notes, *_sparse_notes(table)))


def _squares(xy: Array) -> Iterator[tuple[int, int]]:
    """The centre gauge and the side in km of squares that lie mostly in the network's hull."""
    if len(xy) < 4 or np.linalg.matrix_rank(xy - xy.mean(axis=0), tol=1.0) < 2:
        return
    hull = Delaunay(xy)
    for side_km in SIDES_KM:
        inside = hull.find_simplex(xy[:, None] + 1000 * side_km * _UNIT_SQUARE) >= 0
        centres = np.flatnonzero(inside.mean(axis=1) >= LEAST_IN_HULL)
        if len(centres):
            weights = thiessen_weights(xy, xy[centres, None] + 1000 * side_km * _UNIT_SQUARE)
            dense = centres[effective_gauges(weights) >= FEWEST_GAUGES]
            chosen = spread(dense[np.argsort(xy[dense, 1])], MOST_SQUARES)
            yield from ((centre, side_km) for centre in chosen)


def _point_rows(network: Network, year: Year) -> pd.DataFrame:
    depths_mm, places = year.point_maxima_mm, {"place": year.gauges, "area_km2": 0.0}
    return year_rows(year.year, network.durations_h, depths_mm, depths_mm, n_gauges=1.0, **places)


def _square_rows(network: Network, year: Year, xy: Array, squares: Array) -> pd.DataFrame:
    centres, sides_km = squares.T
    points = xy[centres, None] + 1000 * sides_km[:, None, None] * _UNIT_SQUARE
    weights = thiessen_weights(xy[year.gauges], points)
    counts = effective_gauges(weights)
    maxima_mm = network.maxima(areal_means(year.rain_mm, weights))
    return year_rows(
        year.year,
        network.durations_h,
        np.where(counts >= FEWEST_GAUGES, maxima_mm, np.nan),
        year.point_maxima_mm @ weights.T,
        place=centres,
        area_km2=sides_km.astype(float) ** 2,
        n_gauges=counts,
    )


def _sparse_notes(table: pd.DataFrame) -> Iterator[Note]:
    counts = table[table["area_km2"] > 0].groupby("area_km2")["n_gauges"].median()
    if len(sparse := counts[counts < AMPLE_GAUGES]):
        text = tr(
            "Squares of up to {area:.0f} km² rest on fewer than {count:g} gauges. A mean of few "
            "gauges varies more than the true areal rainfall, so their factors tend to be "
            "too high.",
            area=sparse.index.max(),
            count=AMPLE_GAUGES,
        )
        yield Note(text, warning=True)
