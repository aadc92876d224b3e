"""Rainfall and runoff under another climate."""
