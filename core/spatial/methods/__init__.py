"""The map methods: each module here defines one, as ``build(evidence) -> Field``.

Listing them imports nothing, so that QGIS starts quickly.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING, Callable

from ...defaults import AUTO
from ...messages import InputError, tr

if TYPE_CHECKING:
    from ..evidence import Evidence, Field

METHOD_NAMES = tuple(sorted(module.name for module in pkgutil.iter_modules(__path__)))


def check_method(name: str) -> None:
    if name != AUTO and name not in METHOD_NAMES:
        raise InputError(
            tr(
                "'{name}' is not a map method. Choose one of: {names}.",
                name=name,
                names=", ".join((AUTO, *METHOD_NAMES)),
            )
        )


def method(name: str) -> Callable[[Evidence], Field]:
    """The map method with this name."""
    check_method(name)
    return importlib.import_module(f"{__name__}.{name}").build
