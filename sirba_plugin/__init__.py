"""The front ends: the QGIS plugin, its Processing provider and the command."""
