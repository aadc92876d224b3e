"""Bias correction of a climate model's daily rain by CDF-t (Wilcox, 2019, section 4.6.1)."""
