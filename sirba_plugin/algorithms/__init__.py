"""The Processing algorithms, one per module."""
