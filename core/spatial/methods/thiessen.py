"""The depths of the nearest gauge."""

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ..evidence import Evidence, Field


def build(evidence: Evidence) -> Field:
    fitted = np.flatnonzero(np.isfinite(evidence.gauge_depths).all(axis=1))
    tree, depths_mm = cKDTree(evidence.gauge_xy[fitted]), evidence.gauge_depths[fitted]

    def left_out() -> Array:
        first, second = np.minimum(tree.query(evidence.gauge_xy, 2)[1], len(fitted) - 1).T
        return depths_mm[np.where(fitted[first] == np.arange(len(first)), second, first)]

    return Field(lambda xy: depths_mm[tree.query(xy)[1]], left_out)
