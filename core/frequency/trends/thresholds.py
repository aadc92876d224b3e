"""AIC gains of stationary records. Written by `benchmarks/trends.py calibrate`."""

LEVELS = (0.2, 0.1, 0.05, 0.02, 0.01)
# By the most breakpoints searched, then by years of record: a gain for each level.
THRESHOLDS = {
    0: {
        15: (2.0, 3.4, 5.3, 7.0, 8.1),
        20: (1.5, 3.1, 4.5, 7.3, 8.4),
        40: (1.1, 2.3, 3.6, 6.7, 7.6),
        90: (0.9, 2.3, 4.4, 5.8, 8.8),
    },
    1: {
        21: (2.6, 4.1, 6.0, 8.2, 9.0),
        30: (2.8, 4.6, 6.4, 9.0, 10.4),
    },
    2: {
        31: (2.0, 3.8, 5.7, 7.8, 9.1),
        45: (2.4, 4.3, 6.2, 8.2, 9.0),
        60: (2.8, 5.0, 6.8, 9.2, 11.8),
        90: (2.9, 4.7, 6.5, 8.5, 10.9),
    },
}
