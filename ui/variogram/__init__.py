"""The dialog that shows a variogram and its cross-validation."""
