"""Click a river, and get its basin."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayerProxyModel,
    QgsMemoryProviderUtils,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapLayerComboBox, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QPlainTextEdit,
    QProgressBar,
)

from ..core.formats.dem import routed_dem
from ..core.formats.geopackage import Layer
from ..core.messages import InputError, tr
from ..core.progress import Progress
from ..core.terrain.basins import Basins, delineate
from ..core.terrain.engine import Engine
from ..core.terrain.outlets import Outlet, area_text
from ..sirba_plugin import layers, styles
from ..sirba_plugin.dem_layer import dem_file
from .tasks import TaskRunner

OUTLINE = "#d55e00"  # Unlike the black of a study's basin.


def open_dialog(iface: Any) -> BasinDialog:
    window = iface.mainWindow()
    shown = [dialog for dialog in window.findChildren(BasinDialog) if dialog.isVisible()]
    dialog = shown[0] if shown else BasinDialog(iface.mapCanvas(), window)
    if iface.activeLayer() is not None and not shown:
        dialog.prefer(iface.activeLayer())
    dialog.canvas.setMapTool(dialog.tool)
    dialog.show()
    dialog.raise_()
    return dialog


class BasinDialog(QDialog):
    """Each click adds a temporary layer, which any tool takes as its basin."""

    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Basin at a click"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.canvas, self.tool = canvas, QgsMapToolEmitPoint(canvas)
        self.tool.setParent(self)
        self.tool.canvasClicked.connect(self._clicked)
        self.marker = QgsVertexMarker(canvas)
        self.marker.setPenWidth(3)
        self.marker.hide()
        canvas.destinationCrsChanged.connect(self._hide_marker)
        self._count = 0
        self._lay_out()
        self.runner = TaskRunner(self)
        self.runner.busy_changed.connect(self.bar.setVisible)
        self.runner.progressed.connect(self.bar.setValue)
        self.runner.failed.connect(self.notes.setPlainText)
        self.finished.connect(self._put_away)

    @property
    def busy(self) -> bool:
        return self.runner.busy

    def prefer(self, layer: Any) -> None:
        """Choose this layer, if it can be a DEM."""
        if any(self.dem_box.layer(index) is layer for index in range(self.dem_box.count())):
            self.dem_box.setLayer(layer)

    def _lay_out(self) -> None:
        self.dem_box = QgsMapLayerComboBox()
        self.dem_box.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.dem_box.setExcludedProviders(["wms", "wcs", "arcgismapserver"])
        self.notes = QPlainTextEdit(tr("Choose the DEM, then click a river on the map."))
        self.notes.setReadOnly(True)
        self.bar = QProgressBar()
        self.bar.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.buttons()[0].setText(tr("Close"))  # Qt's own translations may be absent.
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.addRow(tr("Elevations in m (DEM)"), self.dem_box)
        for widget in (self.notes, self.bar, buttons):
            layout.addRow(widget)
        self.resize(75 * self.fontMetrics().averageCharWidth(), 18 * self.fontMetrics().height())

    def _clicked(self, point: QgsPointXY, button: Qt.MouseButton) -> None:
        if button != Qt.MouseButton.LeftButton:
            return
        self.runner.drop()
        self.marker.hide()
        try:
            path, outlet = dem_file(self.dem_box.currentLayer()), self._outlet(point)
        except InputError as error:
            self.notes.setPlainText(str(error))
            return

        def work(progress: Progress) -> Basins:
            engine = Engine(routed_dem(path, progress.part(0, 0.9)))
            return delineate(engine, [outlet], progress=progress.part(0.9, 1))

        self.notes.setPlainText(tr("Finding the basin. The first on a DEM takes the longest."))
        self.runner.start(tr("Finding the basin"), work, self._show)

    def _outlet(self, point: QgsPointXY) -> Outlet:
        crs = self.canvas.mapSettings().destinationCrs()
        if not crs.isValid():
            raise InputError(tr("The project has no CRS. Set one in its properties."))
        try:
            place = self._transform(crs, layers.WGS84, point)
        except QgsCsException:
            raise InputError(tr("Click a river on the DEM.")) from None
        return Outlet(place.x(), place.y(), str(self._count + 1))

    def _transform(self, source: Any, target: Any, point: QgsPointXY) -> QgsPointXY:
        return QgsCoordinateTransform(source, target, QgsProject.instance()).transform(point)

    def _show(self, basins: Basins) -> None:
        self._count += 1
        basin = basins.table.iloc[0]
        self.notes.setPlainText("\n\n".join(map(str, basins.notes + basins.tc_notes)))
        outlet = QgsPointXY(basin["outlet_lon"], basin["outlet_lat"])
        crs = self.canvas.mapSettings().destinationCrs()
        self.marker.setCenter(self._transform(layers.WGS84, crs, outlet))
        self.marker.show()
        fields, kind, features = layers.to_features(Layer("", basins.table, [basins.lonlat_wkb()]))
        area = area_text(basin["area_km2"])
        name = tr("Basin {name} ({area} km²)", name=basin["basin"], area=area)
        layer = QgsMemoryProviderUtils.createMemoryLayer(name, fields, kind, layers.WGS84)
        layer.dataProvider().addFeatures(features)
        styles.apply(partial(styles.outline, colour=OUTLINE), layer)
        QgsProject.instance().addMapLayer(layer, False)
        QgsProject.instance().layerTreeRoot().insertLayer(0, layer)

    def _hide_marker(self) -> None:
        self.marker.hide()

    def _put_away(self) -> None:
        self.runner.drop()
        self.canvas.unsetMapTool(self.tool)
        self.canvas.scene().removeItem(self.marker)
