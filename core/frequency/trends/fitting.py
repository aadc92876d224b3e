"""Maximum likelihood for a batch of samples or of breakpoints."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ..likelihood import SHAPE_BOUNDS
from ..optimiser import Rows, maximise
from .models import Fit, Line, Model, log_density, node_weights

Nodes = tuple[Array, Array]

XI_BOUNDS = SHAPE_BOUNDS["gev"]["xi"]
# The likelihood is unbounded if a varying scale may shrink to nothing around one year.
LEAST_SCALE = 0.25
_LEAST_CONSTANT_SCALE = 0.01


def fit_batch(
    axis: Array, samples: Array, nodes: Sequence[Nodes], start: Fit, unit: float
) -> list[Fit | None]:
    """A fit per row of ``samples``, with its own nodes or shared ones; None if not converged.

    ``unit`` is the constant scale against which the least scale is measured.
    """
    origin, split = start.location.values.mean(), len(nodes[0][0])
    values, rows = (samples - origin) / unit, np.arange(len(samples))
    location_weights, scale_weights = (
        np.array([node_weights(axis, one) for one in part]) for part in zip(*nodes)
    )

    def log_likelihood(points: Array, rows: Rows) -> Array:
        location = _along(points[:split], location_weights, rows)
        scale = _along(points[split:-1], scale_weights, rows)
        return log_density(values[rows], location, scale, points[-1][..., None]).sum(axis=-1)

    first = [[*(start.location.at(a) - origin), *start.scale.at(b), 0] for a, b in nodes]
    points = np.broadcast_to(np.transpose(first) / unit, (len(first[0]), len(rows)))
    lower, upper = _bounds(split, len(nodes[0][1]))
    # A start may exclude a value. Nearer a shape of zero, the support widens.
    trials = np.repeat(np.maximum(points, lower[:, None])[:, None], 3, axis=1)
    trials[-1] = start.xi * np.array([[1], [0.5], [0]])
    best = trials[:, log_likelihood(trials, rows).argmax(axis=0), rows]
    found = maximise(log_likelihood, best, lower, upper)
    heights = log_likelihood(found, rows) - len(axis) * np.log(unit)
    model = Model(split - 1, len(nodes[0][1]) - 1)

    def fit_of(row: int) -> Fit:
        point, (a, b) = found[:, row], nodes[row % len(nodes)]
        location, scale = Line(a, origin + unit * point[:split]), Line(b, unit * point[split:-1])
        return Fit(model, location, scale, float(point[-1]), float(heights[row]))

    usable = np.isfinite(heights) & (found[-2] > _LEAST_CONSTANT_SCALE)
    return [fit_of(row) if usable[row] else None for row in range(len(samples))]


def _along(points: Array, weights: Array, rows: Rows) -> Array:
    """From values at the nodes (nodes, ..., rows) to every year (..., rows, years)."""
    if len(points) == 1:
        return points[0][..., None]
    if len(weights) == 1:
        return np.tensordot(points, weights[0], (0, 0))
    return np.einsum("k...r,rkn->...rn", points, weights[rows])


def _bounds(locations: int, scales: int) -> tuple[Array, Array]:
    least = LEAST_SCALE if scales > 1 else _LEAST_CONSTANT_SCALE
    lower = [-np.inf] * locations + [least] * scales + [XI_BOUNDS[0]]
    return np.array(lower), np.array([np.inf] * (locations + scales) + [XI_BOUNDS[1]])
