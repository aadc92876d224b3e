"""All the hydrology. Nothing here imports QGIS or Qt."""
