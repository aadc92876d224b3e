"""Names that front ends offer as choices. Imports nothing, so that QGIS starts quickly."""

VARIOGRAMS = ("stable", "spherical", "exponential", "gaussian", "circular", "power", "linear")
