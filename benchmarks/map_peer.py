"""Maps with PyKrige's ordinary kriging, one call per layer."""

from __future__ import annotations

import numpy as np
from pykrige.ok import OrdinaryKriging


def krige(xy: np.ndarray, values: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The estimates and their standard errors."""
    model = OrdinaryKriging(*xy.T, values, variogram_model="exponential")
    estimate, variance = model.execute("points", *targets.T)
    return np.array([estimate, np.sqrt(np.maximum(variance, 0))])


def krige_layers(path: str) -> dict[str, np.ndarray]:
    given = dict(np.load(path))
    maps = [krige(given["xy"], layer, given["pixels"]) for layer in given["layers"]]
    return {"maps": np.array(maps)}
