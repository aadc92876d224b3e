"""The cells that drain to an outlet, and what is measured on them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .concentration import concentration_times_h
from .routing import Routing, upstream_waves


@dataclass(frozen=True, eq=False)
class Catchment:
    """The outlet comes first, and each cell after the one that it drains to."""

    cells: Array
    distances_m: Array  # along the flow, to the outlet


def catchment_of(outlet: int, routing: Routing) -> Catchment:
    waves = upstream_waves(np.array([outlet]), routing.directions, routing.grid)
    cells, distances_m = [next(waves)[0]], [np.zeros(1)]
    for wave, receivers in waves:
        cells.append(wave)
        distances_m.append(distances_m[-1][receivers] + routing.steps_m(wave))
    return Catchment(np.concatenate(cells), np.concatenate(distances_m))


def measure(catchment: Catchment, routing: Routing, tc_formula: str) -> dict[str, float]:
    """Length and slope are those of the longest flow path, on the DEM's unfilled heights."""
    cells, farthest = catchment.cells, catchment.distances_m.argmax()
    areas_km2, heights_m = routing.grid.areas_km2(cells), routing.heights_m[cells]
    area_km2, outlet_m = float(areas_km2.sum()), float(heights_m[0])
    mean_m = float(np.average(heights_m, weights=areas_km2))
    # A basin of one cell is as long as the cell is wide.
    length_m = float(catchment.distances_m[farthest]) or 1000 * area_km2**0.5
    slope = max(float(heights_m[farthest]) - outlet_m, 0) / length_m
    times_h = concentration_times_h(area_km2, length_m / 1000, slope, mean_m - outlet_m)
    return {
        "area_km2": area_km2,
        "length_km": length_m / 1000,
        "slope": slope,
        "tc_h": times_h[tc_formula],
        **{f"tc_{name}_h": time_h for name, time_h in times_h.items()},
        "outlet_m": outlet_m,
        "mean_m": mean_m,
        "highest_m": float(heights_m.max()),
        "cells": len(cells),
    }


def longest_path(catchment: Catchment, routing: Routing) -> Array:
    """The cells from the farthest one down to the outlet."""
    path = [catchment.cells[catchment.distances_m.argmax()]]
    while path[-1] != catchment.cells[0]:
        path.append(routing.below(path[-1]))
    return np.array(path)
