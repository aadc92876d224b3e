"""From values at points to maps."""
