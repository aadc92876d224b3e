"""Gauge records, annual maxima, statistics and station lists, as users have them."""

from .reader import read_gauges

__all__ = ["read_gauges"]
