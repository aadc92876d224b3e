"""QGIS's libraries and Processing starting, with or without the plugin."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any

HEAVY = ("scipy", "pandas", "matplotlib", "pykrige", "lmoments3")
_ALIVE: list[Any] = []  # Qt objects that must outlive the function


def start(with_plugin: bool) -> dict[str, Any]:
    """The imports are here so as to be timed."""
    from qgis.core import QgsApplication
    from qgis.PyQt.QtWidgets import QMainWindow

    _ALIVE.append(QgsApplication([], True))
    QgsApplication.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()

    class Interface(QMainWindow):
        def mainWindow(self) -> QMainWindow:
            return self

        def addPluginToMenu(self, name: str, action: Any) -> None:
            self.menuBar().addAction(action)

    interface = Interface()
    if not with_plugin:
        return {}
    sys.dont_write_bytecode = False  # As in QGIS, only the first start compiles the plugin.
    before, started = set(sys.modules), time.perf_counter()
    import sirba

    plugin = sirba.classFactory(interface)
    plugin.initGui()
    _ALIVE.extend([interface, plugin])
    return {
        "plugin_s": time.perf_counter() - started,
        "tools": len(plugin.provider.algorithms()),
        "heavy": [name for name in HEAVY if name in set(sys.modules) - before],
    }
