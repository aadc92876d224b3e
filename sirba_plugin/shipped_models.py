"""The Processing model that ships with the plugin, as an algorithm of its toolbox."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm
from qgis.PyQt.QtGui import QIcon

from ..core.messages import tr
from . import icons
from .base import group_names

BASIN_STORM = Path(__file__).parent / "models" / "basinstorm.model3"


class BasinStorm(QgsProcessingModelAlgorithm):
    """Its outputs exist only if the provider is registered by the time that it is made."""

    def __init__(self) -> None:
        super().__init__()
        self.fromFile(str(BASIN_STORM))
        for name, label in _labels().items():
            if (parameter := self.parameterDefinition(name)) is not None:
                parameter.setDescription(label)

    def createInstance(self) -> BasinStorm:
        return BasinStorm()

    def displayName(self) -> str:
        return tr("Design storm from an outlet (model)")

    def icon(self) -> QIcon:
        return icons.icon(self.name())

    def svgIconPath(self) -> str:
        return icons.icon_path(self.name())

    def groupId(self) -> str:
        return "duration"

    def group(self) -> str:
        return group_names()["duration"]

    def shortHelpString(self) -> str:
        return tr(
            "Draws the basin above an outlet, scales the gauges' rainfall to short durations, and "
            "makes the basin's hyetograph, with files for HEC-HMS and SWMM. Daily gauges need an "
            "exponent. To adapt it, open sirba_plugin/models/basinstorm.model3, in the plugin's "
            "folder, in the Model Designer.\n"
            "Example: choose a DEM, click the bridge site, choose daily records and their "
            "stations, and give the exponent -0.91 (Niamey, 1 to 24 hours)."
        )


def _labels() -> dict[str, str]:
    """The file's own labels are in English only."""
    return {
        "DEM": tr("Elevations (DEM, in m)"),
        "OUTLET": tr("Outlet"),
        "INPUT": tr("Gauges (records, annual maxima or statistics)"),
        "STATIONS": tr("Stations (points, or a table with lon and lat)"),
        "EXPONENT": tr("Exponent of intensity, for daily gauges (such as -0.91)"),
        "FIXED_INTERVAL": tr("Apply the fixed-interval factor"),
        "RETURN_PERIOD": tr("Return period (years)"),
        "STORM_DURATION": tr("Duration of the storm (such as 6h or 1d)"),
        "STEP": tr("Time step"),
        "SHAPE": tr("Shape"),
        "PEAK_POSITION": tr("Position of the peak (0 start, 1 end)"),
        "MODEL": tr("Areal reduction model"),
        "FIRST_MONTH": tr("First month of the year or season (1 to 12)"),
        "LAST_MONTH": tr("Last month of the year or season (1 to 12)"),
        "basin:Basin": tr("Basin"),
        "designstorm:Files": tr("Files"),
        "designstorm:Hyetograph": tr("Hyetograph"),
    }


def open_basin_storm(iface: Any) -> None:
    import processing

    processing.execAlgorithmDialog("sirba:basinstorm")
