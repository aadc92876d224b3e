"""A map tool that picks named places by a click, a box or a polygon."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPolygonF
from qgis.PyQt.QtWidgets import QApplication

from ..sirba_plugin.layers import WGS84

REACH_PIXELS = 12
ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier


class PickTool(QgsMapTool):
    """``places`` gives each name's longitude and latitude.

    ``picked`` carries the names, and whether Shift or Ctrl was held. With ``polygon`` set, each
    click adds a corner, a right click or a double click ends, and Escape starts again.
    """

    picked = pyqtSignal(list, bool)

    def __init__(self, canvas: QgsMapCanvas, polygon: bool = False) -> None:
        super().__init__(canvas)
        self.polygon = polygon
        self.places: Mapping[str, tuple[float, float]] = {}
        self._corners: list[QgsPointXY] = []
        self._pressed: QPoint | None = None
        self._band: QgsRubberBand | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.pos()

    def canvasMoveEvent(self, event: Any) -> None:
        if self._corners:
            self._outline([*self._corners, event.mapPoint()])
        elif self._pressed is not None and not self.polygon:
            self._outline(self._box(self._pressed, event.pos()))

    def canvasReleaseEvent(self, event: Any) -> None:
        start, self._pressed = self._pressed, None
        if self.polygon and event.button() == Qt.MouseButton.RightButton:
            self.canvasDoubleClickEvent(event)
        elif start is None:
            return
        elif self.polygon:
            self._corners.append(event.mapPoint())
            self._outline(self._corners)
        elif (event.pos() - start).manhattanLength() < QApplication.startDragDistance():
            self._finish(self._nearest(event.pos()), event)
        else:
            self._finish(self._within(self._box(start, event.pos())), event)

    def canvasDoubleClickEvent(self, event: Any) -> None:
        self._finish(self._within(self._corners) if len(self._corners) > 2 else [], event)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._clear()

    def deactivate(self) -> None:
        self._clear()
        super().deactivate()

    def _finish(self, names: list[str], event: Any) -> None:
        self._clear()
        if names:
            self.picked.emit(names, bool(event.modifiers() & ADDING))

    def _box(self, a: QPoint, b: QPoint) -> list[QgsPointXY]:
        corners = (a, QPoint(a.x(), b.y()), b, QPoint(b.x(), a.y()))
        return [self.toMapCoordinates(corner) for corner in corners]

    def _nearest(self, at: QPoint) -> list[str]:
        distances = {
            name: ((pixel.x() - at.x()) ** 2 + (pixel.y() - at.y()) ** 2) ** 0.5
            for name, pixel in self._pixels().items()
        }
        near = [name for name, distance in distances.items() if distance <= REACH_PIXELS]
        return sorted(near, key=distances.__getitem__)[:1]

    def _within(self, corners: list[QgsPointXY]) -> list[str]:
        outline, rule = QPolygonF(list(map(self._pixel, corners))), Qt.FillRule.WindingFill
        return [name for name, at in self._pixels().items() if outline.containsPoint(at, rule)]

    def _pixel(self, point: QgsPointXY) -> QPointF:
        return self.canvas().getCoordinateTransform().transform(point).toQPointF()

    def _pixels(self) -> dict[str, QPointF]:
        settings = self.canvas().mapSettings()
        to_map = QgsCoordinateTransform(
            WGS84, settings.destinationCrs(), settings.transformContext()
        )
        pixels = {}
        for name, place in self.places.items():
            with suppress(QgsCsException):  # beyond the map's projection, so not on the map
                pixels[name] = self._pixel(to_map.transform(*place))
        return pixels

    def _outline(self, corners: list[QgsPointXY]) -> None:
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.PolygonGeometry)
            self._band.setFillColor(QColor(0, 114, 178, 50))
            self._band.setStrokeColor(QColor(0, 114, 178))
        self._band.setToGeometry(QgsGeometry.fromPolygonXY([corners]), None)

    def _clear(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._corners, self._pressed, self._band = [], None, None
