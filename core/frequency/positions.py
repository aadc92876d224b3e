"""The plotting-position formulas (i - a) / (n + b), as name: (a, b)."""

POSITIONS = {
    "gringorten": (0.44, 0.12),
    "weibull": (0.0, 1.0),
    "hazen": (0.5, 0.0),
    "cunnane": (0.4, 0.2),
    "beard": (0.31, 0.38),
    "chegodayev": (0.3, 0.4),
    "california": (0.0, 0.0),
}
