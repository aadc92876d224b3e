"""The families of distributions: each module here defines one, as ``FAMILY``.

Listing them imports nothing, so that QGIS starts quickly.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING

from ...messages import InputError, tr

if TYPE_CHECKING:
    from ..distribution import Distribution

FAMILY_NAMES = tuple(sorted(module.name for module in pkgutil.iter_modules(__path__)))


def family(name: str) -> Distribution:
    """The family with this name."""
    if name not in FAMILY_NAMES:
        raise InputError(
            tr(
                "'{name}' is not a distribution. Choose one of: {names}.",
                name=name,
                names=", ".join(FAMILY_NAMES),
            )
        )
    return importlib.import_module(f"{__name__}.{name}").FAMILY
