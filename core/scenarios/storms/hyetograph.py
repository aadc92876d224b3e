"""A storm at a point: a triangular convective peak, then a stratiform tail that fades."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ...records.record import MINUTES_PER_DAY

CONVECTIVE_SHARE = 0.8
# The whole storm lasts this many times as long as its convective part.
LENGTH = 4.0


def convective_minutes(rain_mm: Array, peak_mm_h: Array) -> Array:
    """The base of the triangle. No storm lasts more than a day."""
    minutes = 120 * CONVECTIVE_SHARE * rain_mm / np.maximum(peak_mm_h, 1e-9)
    return np.asarray(np.clip(minutes, 1, MINUTES_PER_DAY / LENGTH))


def fallen_share(time: Array) -> Array:
    """The share of the depth that has fallen; time counts bases of the triangle from arrival."""
    front, tail = np.clip(time, 0, 1), np.clip((time - 1) / (LENGTH - 1), 0, 1)
    triangle = np.where(front < 0.5, 2 * front**2, 1 - 2 * (1 - front) ** 2)
    return np.asarray(CONVECTIVE_SHARE * triangle + (1 - CONVECTIVE_SHARE) * tail * (2 - tail))


def wettest_step_shares() -> tuple[Array, Array]:
    """Steps, in bases of the triangle, and the mean share of the storm in the wettest one."""
    steps = np.geomspace(0.002, 20, 200)
    edges = np.arange(-2, 3)[:, None] + np.linspace(0, 1, 32, endpoint=False)
    shares = np.diff(fallen_share(0.5 + steps[:, None, None] * edges), axis=1)
    return steps, shares.max(axis=1).mean(axis=1)
