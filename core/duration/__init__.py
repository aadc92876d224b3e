"""How depth grows with duration."""
