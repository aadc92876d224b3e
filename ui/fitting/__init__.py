"""The dialog that fits distributions to the gauges picked on the map."""
