"""The dialog that imports gauge files."""
