"""The gauges of a study's GeoPackage, read back with their maxima and years."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..records.gauges import Gauges
from .gauges import read_gauges
from .tables import Table
from .vectors import layer_names, read_layer


def holds_maxima(path: Path, layer: str) -> bool:
    """Whether this is a ``gauges`` layer with an ``annual_maxima`` table beside it."""
    is_gauges = layer == "gauges" and path.suffix.lower() == ".gpkg" and path.is_file()
    return is_gauges and "annual_maxima" in layer_names(path)


def read_study_gauges(path: Path, stations: Table) -> Gauges:
    """The maxima and years of the gauges that ``stations`` lists."""
    gauges = read_gauges([Table(path.name, read_layer(path, "annual_maxima"))], stations)
    if "years" not in layer_names(path):
        return gauges
    years = read_layer(path, "years").astype({"kept": bool}).fillna({"reason": ""})
    return replace(gauges, years=years).only(gauges.names)
