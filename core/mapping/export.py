"""What goes with the rasters: their styles, and isohyets."""

from __future__ import annotations

from dataclasses import replace

from ..formats import qml
from ..formats.geopackage import Layer, write_geopackage
from ..formats.isohyets import isohyet_layer, round_interval_mm
from ..messages import Note, tr
from .files import MapFile, Maps


def with_isohyets(maps: Maps, duration_h: float) -> Maps:
    """Write a layer of lines for each return period, named as its map."""
    traced = [_lines(file, duration_h) for file in maps.files if file.statistic is None]
    layers = [layer for layer in traced if len(layer.table)]
    if flat := [layer.name for layer in traced if layer.table.empty]:
        text = tr("Too even to have isohyets: {names}.", names=", ".join(flat))
        maps = replace(maps, notes=(*maps.notes, Note(text)))
    if layers:
        metadata = {"sirba_format": "isohyets", "sirba_format_version": "1"}
        write_geopackage(maps.isohyets_path, layers, metadata)
    return replace(maps, isohyet_layers=tuple(layer.name for layer in layers))


def with_styles(maps: Maps) -> Maps:
    """Write a style beside each file. A failure costs the styles, never the maps."""
    try:
        for file in maps.files:
            qml.write_style(file.path, qml.raster_style(*maps.scale_of(file)))
        if maps.isohyet_layers:
            qml.write_style(maps.isohyets_path, qml.ISOHYET_STYLE)
    except Exception as error:
        text = tr("The maps are saved, but not their styles: {reason}", reason=error)
        return replace(maps, notes=(*maps.notes, Note(text, warning=True)))
    return maps


def _lines(file: MapFile, duration_h: float) -> Layer:
    interval_mm = round_interval_mm(file.minimum, file.maximum)
    layer = isohyet_layer(file.path.stem, file.path, interval_mm)
    table = layer.table.assign(return_period=file.return_period, duration_h=duration_h)
    return replace(layer, table=table)
