"""Stations whose coordinates are probably wrong."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...arrays import Array
from ...messages import tr
from ..gauges import Gauges
from ..network import MOST_NEIGHBOURS, NEIGHBOUR_RADIUS_KM, Network, distances_km
from .flags import Flag

REMOTE_KM, REMOTE_SPACINGS = 300.0, 10.0
FEWEST_COMMON_MONTHS = 60
CORRELATION_MARGIN = 0.15


def misplaced(gauges: Gauges, network: Network | None) -> Iterator[Flag]:
    """At most one flag for each gauge."""
    findings = {
        **dict(_unlike_neighbours(gauges, network) if network else ()),
        **dict(_remote(gauges)),
    }
    for name in gauges.stations.query("lon == 0 and lat == 0")["station"]:
        findings[name] = tr("longitude and latitude are both zero")
    return (Flag(name, "misplaced", detail) for name, detail in findings.items())


def _remote(gauges: Gauges) -> Iterator[tuple[str, str]]:
    """A lost sign or swapped coordinates throw a gauge far from all others."""
    names = gauges.names
    nearest_km = distances_km(gauges, names).min(axis=1)
    placed = np.isfinite(nearest_km)
    if placed.sum() < 4:
        return
    limit_km = max(REMOTE_KM, REMOTE_SPACINGS * float(np.median(nearest_km[placed])))
    for at in np.flatnonzero(placed & (nearest_km > limit_km)):
        text = tr("{km:.0f} km from any other gauge: check signs and order", km=nearest_km[at])
        yield names[at], text


def _unlike_neighbours(gauges: Gauges, network: Network) -> Iterator[tuple[str, str]]:
    """Its wet and dry months follow a distant gauge far better than any near one."""
    anomalies = np.array([_anomalies(network, row) for row in range(len(network.names))])
    alike = pd.DataFrame(anomalies.T).corr(min_periods=FEWEST_COMMON_MONTHS).to_numpy()
    for row, distances in enumerate(distances_km(gauges, network.names)):
        known = np.flatnonzero(np.isfinite(distances) & np.isfinite(alike[row]))
        if len(known) <= MOST_NEIGHBOURS:
            continue
        near = known[np.argsort(distances[known])[:MOST_NEIGHBOURS]]
        best = known[alike[row, known].argmax()]
        far = distances[best] > 2 * max(NEIGHBOUR_RADIUS_KM, distances[near].max())
        if far and alike[row, best] > max(0.5, alike[row, near].max() + CORRELATION_MARGIN):
            text = tr(
                "its months follow {other}, {km:.0f} km away, far better than any neighbour",
                other=network.names[best],
                km=distances[best],
            )
            yield network.names[row], text


def _anomalies(network: Network, row: int) -> Array:
    roots = network.calendar(row) ** 0.5
    return (roots - roots.mean()).to_numpy().ravel()
