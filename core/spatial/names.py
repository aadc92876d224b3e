"""Names that front ends offer as choices. Imports nothing, so that QGIS starts quickly."""

VARIOGRAMS = ("stable", "spherical", "exponential", "gaussian", "circular", "power", "linear")
VARIOGRAM_ESTIMATORS = ("matheron", "cressie_hawkins", "dowd", "genton")
SEARCHES = ("all", "sectors")
POINTS_PER_SECTOR = 5
MOST_PER_SECTOR = 25
