"""Dialogs, map tools and icons."""
