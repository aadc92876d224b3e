"""A quick ranking of every choice of breakpoints, so that only the best need a full fit."""

from __future__ import annotations

import numpy as np
from scipy.special import gamma

from ...arrays import Array
from .fitting import Nodes
from .models import Fit, Model, breakpoint_choices


def shortlist(axis: Array, values: Array, model: Model, near: Fit, count: int) -> list[Nodes]:
    """Ranked by one step of Fisher scoring from the fit ``near``, with its shape held."""
    size = len(axis)
    first, second = (breakpoint_choices(size, segments) for segments in model)
    first, second = np.repeat(first, len(second), axis=0), np.tile(second, (len(first), 1))
    order = np.arange(len(first))
    if len(order) > count:
        information, target = _normal_equations(axis, values, near)
        columns = np.hstack(
            [_columns(first, model.location), size + 1 + _columns(second, model.scale)]
        )
        matrices, sides = information[columns[..., None], columns[:, None]], target[columns]
        gains = (np.linalg.solve(matrices, sides[..., None])[..., 0] * sides).sum(axis=1)
        order = np.argsort(-gains)[:count]
    return [
        (_nodes(axis, first[row], model.location), _nodes(axis, second[row], model.scale))
        for row in order
    ]


def _nodes(axis: Array, breakpoints: Array, segments: int) -> Array:
    return np.array([axis.min(), *axis[breakpoints], axis.max()][: segments + 1])


def _columns(breakpoints: Array, segments: int) -> Array:
    """Column 0 is a constant, and column i + 1 a slope that starts at the ith year."""
    shared = np.tile(np.arange(min(segments + 1, 2)), (len(breakpoints), 1))
    return np.hstack([shared, breakpoints + 1])


def _normal_equations(axis: Array, values: Array, near: Fit) -> tuple[Array, Array]:
    """Of all the columns of the location, then of the scale."""
    location, scale = near.location.at(axis), near.scale.at(axis)
    reduced, xi = (values - location) / scale, near.xi or 1e-9
    base = 1 + xi * reduced
    by_location = (1 + xi - base ** (-1 / xi)) / base / scale
    scores = np.stack([by_location, reduced * by_location - 1 / scale])
    weights = _information(xi)[..., None] / scale**2
    slopes = np.maximum(axis - axis[:, None], 0) / np.ptp(axis)
    basis = np.vstack([np.ones(len(axis)), slopes])
    information = np.block([[(basis * weight) @ basis.T for weight in row] for row in weights])
    working = scores + weights[:, 0] * location + weights[:, 1] * scale
    return information, (working @ basis.T).ravel()


def _information(xi: float) -> Array:
    """Of one value, on a unit scale. It diverges at a shape of -0.5, and is 0 / 0 at zero."""
    xi = max(xi, -0.3) if abs(xi) > 1e-3 else 1e-3
    p, g = (1 + xi) ** 2 * gamma(1 + 2 * xi), gamma(2 + xi)
    return np.array([[p, (g - p) / xi], [(g - p) / xi, (1 - 2 * g + p) / xi**2]])
