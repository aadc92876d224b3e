"""Rain gauges from tidy tables of records, annual maxima or statistics."""

from .reader import read_gauges

__all__ = ["read_gauges"]
