"""Gauge records, their completeness and their annual maxima."""
