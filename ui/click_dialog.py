"""What the dialogs that answer a click on the map share."""

from __future__ import annotations

from typing import Any, TypeVar

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox

from ..core.messages import InputError, tr
from ..sirba_plugin.layers import WGS84

Dialog = TypeVar("Dialog", bound="ClickDialog")


class ClickDialog(QDialog):
    """Owns a map tool, a marker and a Close button. A subclass gives ``prompt`` and ``answer``."""

    prompt: str

    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.canvas, self.tool = canvas, QgsMapToolEmitPoint(canvas)
        self.tool.setParent(self)
        self.tool.canvasClicked.connect(self._clicked)
        self.marker = QgsVertexMarker(canvas)
        self.marker.setPenWidth(3)
        self.marker.hide()
        canvas.destinationCrsChanged.connect(self._hide_marker)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.buttons.buttons()[0].setText(tr("Close"))  # Qt's own translations may be absent.
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._put_away)

    @classmethod
    def bring_forward(cls: type[Dialog], iface: Any) -> Dialog:
        """Show the dialog, making it if it is not open, and take up its tool."""
        shown = [one for one in iface.mainWindow().findChildren(cls) if one.isVisible()]
        dialog = shown[0] if shown else cls(iface.mapCanvas(), iface.mainWindow())
        if not shown and iface.activeLayer() is not None:
            dialog.prefer(iface.activeLayer())
        dialog.canvas.setMapTool(dialog.tool)
        dialog.show()
        dialog.raise_()
        return dialog

    def prefer(self, layer: Any) -> None:
        """Start from the active layer, if the dialog has a use for one."""

    def answer(self, point: QgsPointXY) -> None:
        """React to a left click, given in the canvas's CRS."""
        raise NotImplementedError

    def degrees(self, point: QgsPointXY) -> tuple[float, float]:
        """Longitude and latitude. A click off the globe gets the prompt again."""
        crs = self.canvas.mapSettings().destinationCrs()
        if not crs.isValid():
            raise InputError(tr("The project has no CRS. Set one in its properties."))
        try:
            place = QgsCoordinateTransform(crs, WGS84, QgsProject.instance()).transform(point)
        except QgsCsException:
            raise InputError(self.prompt) from None
        return place.x(), place.y()

    def _clicked(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button == Qt.MouseButton.LeftButton:
            self.answer(point)

    def _hide_marker(self) -> None:
        self.marker.hide()

    def _put_away(self) -> None:
        self.canvas.unsetMapTool(self.tool)
        self.canvas.scene().removeItem(self.marker)
