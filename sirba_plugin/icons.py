"""The plugin's icons, loaded by path."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).resolve().parents[1] / "ui" / "icons"


def icon_path(*names: str) -> str:
    """The first of these icons that exists, or else the plugin's own."""
    paths = (FOLDER / f"{name}.svg" for name in names)
    return str(next((path for path in paths if path.is_file()), FOLDER / "sirba.svg"))


def icon(*names: str) -> QIcon:
    return QIcon(icon_path(*names))
