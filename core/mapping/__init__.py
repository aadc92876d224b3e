"""From points to map files."""

from .field import krige_field
from .files import MapFile, Maps, earlier_maps
from .polygons import thiessen_layer
from .rainfall import map_rainfall, validate_maps

__all__ = [
    "MapFile",
    "Maps",
    "earlier_maps",
    "krige_field",
    "map_rainfall",
    "thiessen_layer",
    "validate_maps",
]
