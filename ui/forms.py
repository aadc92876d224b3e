"""Qt Designer forms, translated through the same catalogue as the code."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt import uic
from qgis.PyQt.QtWidgets import QAbstractButton, QGroupBox, QLabel, QLineEdit, QWidget

from ..core.messages import tr

TEXTS = (
    (QLabel, "text"),
    (QAbstractButton, "text"),
    (QGroupBox, "title"),
    (QLineEdit, "placeholderText"),
    (QWidget, "toolTip"),
    (QWidget, "windowTitle"),
)


def load_form(path: Path, widget: QWidget) -> None:
    """Build the form on the widget; its named parts become attributes."""
    uic.loadUi(str(path), widget)
    for part in (widget, *widget.findChildren(QWidget)):
        for kind, name in TEXTS:
            if isinstance(part, kind) and (text := part.property(name)):
                part.setProperty(name, tr(text))
