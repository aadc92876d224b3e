"""Print, as JSON, the names that the installed QGIS 3 and its PyQt5 offer, for check_qt6.py."""

from __future__ import annotations

import enum
import importlib
import json
from collections.abc import Iterator

from qgis.PyQt import sip


def members(*modules: str) -> Iterator[tuple[str, str, object]]:
    for module in map(importlib.import_module, modules):
        for kind in (getattr(module, name) for name in dir(module)):
            if isinstance(kind, sip.wrappertype):
                dir(kind)  # sip fills a class in only when it is asked
                yield from ((kind.__name__, *item) for item in vars(kind).items())


def is_enum_value(value: object) -> bool:
    return isinstance(value, enum.Enum) or type(type(value)).__name__ == "enumtype"


if __name__ == "__main__":
    qt = members("PyQt5.QtCore", "PyQt5.QtGui", "PyQt5.QtWidgets")
    qgis = list(members("qgis.core", "qgis.gui"))
    names = {
        "qt5": sorted({name for _, name, _ in qt}),
        "qgis": sorted({name for _, name, value in qgis if not is_enum_value(value)}),
        "unscoped": [f"{kind}.{name}" for kind, name, value in qgis if is_enum_value(value)],
    }
    print(json.dumps(names))
