"""Extremes that change over time: rank tests and non-stationary GEV models (Wilcox, 2019)."""
