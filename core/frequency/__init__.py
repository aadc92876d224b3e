"""Sample statistics, distributions and their fits."""
