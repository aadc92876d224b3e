"""The plugin's icons, loaded by path."""

from __future__ import annotations

from base64 import b64encode
from pathlib import Path

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).resolve().parents[1] / "ui" / "icons"


def icon_path(name: str = "sirba") -> str:
    return str(FOLDER / f"{name}.svg")


def icon(name: str = "sirba") -> QIcon:
    return QIcon(icon_path(name))


def embedded(name: str) -> str:
    """A picture that is saved inside a project, and so opens without the plugin."""
    return f"base64:{b64encode(Path(icon_path(name)).read_bytes()).decode()}"
