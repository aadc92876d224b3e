"""The print layout of the rainfall maps."""
