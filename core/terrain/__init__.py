"""Flow routing on a DEM, and the basins and streams that follow from it."""
