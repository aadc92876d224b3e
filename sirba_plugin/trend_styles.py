"""How trends look on the map."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ..core.messages import tr
from .styles import DIVERGING


def trends(layer: QgsVectorLayer) -> None:
    """Triangles point up or down. Pale ones do not survive the control of false discoveries."""
    classes = {
        "rising": (tr("Rising"), DIVERGING[4], 4.6),
        "rising_alone": (tr("Rising, perhaps by chance"), DIVERGING[3], 3.4),
        "none": (tr("No trend found"), DIVERGING[2], 1.8),
        "falling_alone": (tr("Falling, perhaps by chance"), DIVERGING[1], 3.4),
        "falling": (tr("Falling"), DIVERGING[0], 4.6),
    }
    categories = []
    for value, (label, colour, size_mm) in classes.items():
        look = {
            "name": "circle" if value == "none" else "equilateral_triangle",
            "angle": "180" if value.startswith("falling") else "0",
            "color": colour,
            "size": str(size_mm),
            "outline_color": "#222222",
        }
        categories.append(QgsRendererCategory(value, QgsMarkerSymbol.createSimple(look), label))
    layer.setRenderer(QgsCategorizedSymbolRenderer("trend", categories))
