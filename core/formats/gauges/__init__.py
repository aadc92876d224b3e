"""Gauge records, annual maxima, statistics and station lists, as users have them.

The reader loads on first use, so that ``hints`` can be imported without pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .reader import read_gauges
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(name)
        return getattr(import_module(".reader", __name__), name)


__all__ = ["read_gauges"]
