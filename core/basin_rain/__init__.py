"""The T-year rainfall of basins, from point maps and from the gauges' mean series."""
