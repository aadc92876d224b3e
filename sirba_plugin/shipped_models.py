"""The Processing model that ships with the plugin, as an algorithm of its toolbox."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

from ..core.messages import tr
from .base import group_names

BASIN_STORM = Path(__file__).parent / "models" / "basinstorm.model3"


class BasinStorm(QgsProcessingModelAlgorithm):
    """Its outputs exist only if the provider is registered by the time that it is made."""

    def __init__(self) -> None:
        super().__init__()
        self.fromFile(str(BASIN_STORM))

    def createInstance(self) -> BasinStorm:
        return BasinStorm()

    def displayName(self) -> str:
        return tr("Design storm from an outlet (model)")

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


def open_basin_storm(iface: Any) -> None:
    import processing

    processing.execAlgorithmDialog("sirba:basinstorm")
