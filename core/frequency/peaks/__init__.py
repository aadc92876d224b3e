"""Peaks over a threshold, after Onyutha and Willems."""
