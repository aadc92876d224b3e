"""The names of the grid corrections, which the plugin lists without loading pandas."""

CORRECTIONS = ("mean_ratio", "four_cells", "local_ratio", "quantile_mapping")
