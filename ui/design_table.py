"""A map tool that shows the design depths, with their limits, at a clicked point."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLabel, QVBoxLayout

from ..core.formats.design_depths import design_depths
from ..core.messages import InputError, tr
from ..core.records.durations import duration_label
from ..sirba_plugin.layers import WGS84
from .table_view import Column, TableView


def open_dialog(iface: Any) -> DesignTableDialog:
    """Bring the table forward, making it if it is not open, and take up its tool."""
    window = iface.mainWindow()
    dialog = next((one for one in window.findChildren(DesignTableDialog) if one.isVisible()), None)
    dialog = dialog or DesignTableDialog(iface.mapCanvas(), window)
    dialog.canvas.setMapTool(dialog.tool)
    dialog.show()
    dialog.raise_()
    return dialog


class DesignTableDialog(QDialog):
    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Design rainfall at a point"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.canvas, self.tool = canvas, QgsMapToolEmitPoint(canvas)
        self.tool.setParent(self)
        self.tool.canvasClicked.connect(self._clicked)
        self.marker = QgsVertexMarker(canvas)
        self.marker.setPenWidth(3)
        self.marker.hide()
        canvas.destinationCrsChanged.connect(self._hide_marker)
        self.place = QLabel(tr("Click a point on a rainfall map."))
        self.place.setTextFormat(Qt.TextFormat.PlainText)
        self.place.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.place.setWordWrap(True)
        self.table = TableView()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.buttons()[0].setText(tr("Close"))  # Qt's own translations may be absent.
        buttons.rejected.connect(self.reject)
        self.copy_button = buttons.addButton(tr("Copy table"), buttons.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(self.table.copy_action.trigger)
        self.copy_button.setEnabled(False)
        layout = QVBoxLayout(self)
        for widget in (self.place, self.table, buttons):
            layout.addWidget(widget)
        self.finished.connect(self._put_away)
        self.resize(150 * self.fontMetrics().averageCharWidth(), 18 * self.fontMetrics().height())

    def _clicked(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button != Qt.MouseButton.LeftButton:
            return
        self.marker.setCenter(point)
        self.marker.show()
        try:
            lon, lat = self._degrees(point)
            runs = _runs(QgsProject.instance())
            table = design_depths(runs, lon, lat)
        except InputError as error:
            self.place.setText(str(error))
            self.table.fill(pd.DataFrame())
        else:
            text = tr(
                "Longitude {lon:.4f}, latitude {lat:.4f}. These are depths at a point, not means "
                "over a basin.",
                lon=lon,
                lat=lat,
            )
            self.place.setText(text)
            self.table.fill(_shown(table, runs), _columns(table))
        self.copy_button.setEnabled(self.table.rowCount() > 0)

    def _degrees(self, point: QgsPointXY) -> tuple[float, float]:
        crs = self.canvas.mapSettings().destinationCrs()
        if not crs.isValid():
            raise InputError(tr("The project has no CRS. Set one in its properties."))
        try:
            place = QgsCoordinateTransform(crs, WGS84, QgsProject.instance()).transform(point)
        except QgsCsException:
            raise InputError(tr("Click a point on a rainfall map.")) from None
        return place.x(), place.y()

    def _hide_marker(self) -> None:
        self.marker.hide()

    def _put_away(self) -> None:
        self.canvas.unsetMapTool(self.tool)
        self.canvas.scene().removeItem(self.marker)


def _runs(project: QgsProject) -> dict[Path, str]:
    """The project's raster files, each with the name of its group or else of its folder."""
    runs = {}
    for node in project.layerTreeRoot().findLayers():
        if (layer := node.layer()) is not None and layer.providerType() == "gdal":
            path = Path(layer.source()).resolve()
            runs[path] = node.parent().name() or path.parent.name
    return runs


def _shown(table: pd.DataFrame, runs: dict[Path, str]) -> pd.DataFrame:
    return table.assign(
        duration=table["duration_h"].map(duration_label),
        confidence=100 * table["confidence"],
        run=[runs[Path(path)] for path in table["path"]],
    )


def _columns(table: pd.DataFrame) -> list[Column]:
    def decimals(values: pd.Series) -> int:
        return 0 if (values.round(6) % 1 == 0).all() else 2

    seasonal = (table["months"] != "1-12").any()
    return [
        Column("duration", tr("Duration")),
        Column("return_period", tr("T (years)"), decimals(table["return_period"])),
        Column("rain_mm", tr("Depth (mm)"), 1),
        Column("lower_mm", tr("Lower (mm)"), 1),
        Column("upper_mm", tr("Upper (mm)"), 1),
        Column("confidence", tr("Confidence (%)"), decimals(100 * table["confidence"])),
        *([Column("months", tr("Months"))] if seasonal else []),
        Column("distribution", tr("Distribution")),
        Column("method", tr("Method")),
        Column("run", tr("Maps")),
    ]
