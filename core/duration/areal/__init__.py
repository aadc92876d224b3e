"""Areal reduction: from the rainfall at a point to the rainfall over an area."""

from .model import ArealModel

__all__ = ["ArealModel"]
