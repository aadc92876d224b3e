"""Gauges that stand at the same place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..arrays import Array

SAME_SITE_M = 1.0


def group_sites(xy: Array) -> list[Array]:
    """The indices of the points at each site. Points within a metre share one."""
    if not len(xy):
        return []
    first, second = cKDTree(xy).query_pairs(SAME_SITE_M, output_type="ndarray").T
    links = coo_matrix((np.ones(len(first)), (first, second)), shape=(len(xy), len(xy)))
    labels = connected_components(links, directed=False)[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def point_names(names: Sequence[str] | None, count: int) -> Array:
    """What messages call each point: its name, or else its rank from 1."""
    return np.array([str(name) for name in (range(1, count + 1) if names is None else names)])


def shared_sites(sites: Sequence[Array], names: Array) -> list[str]:
    """The names at each site that holds several points, as "A + B"."""
    return [" + ".join(names[site]) for site in sites if len(site) > 1]
