"""Shape parameters from L-moment ratios."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array


def inverse_of(ratio: Callable[[Array], Array], shapes: Array) -> Callable[[Array], Array]:
    """Invert a rising function by a spline through its exact values; NaN beyond ``shapes``."""
    spline = CubicSpline(ratio(shapes), shapes, extrapolate=False)
    return lambda values: np.asarray(spline(values))
