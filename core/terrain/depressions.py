"""Steepest descent, and the filling of depressions to the level at which they spill.

Each pit's catchment is a node of a graph whose edges are the passes between catchments. Water
leaves along the graph's minimum spanning tree (Cordonnier, Bovy and Braun, 2019).
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from ..arrays import Array
from ..progress import SILENT, Progress
from .grid import NOWHERE, Grid, neighbours, rim

BAND_ROWS = 128


def steepest_descent(heights_m: Array, grid: Grid) -> Array:
    """Each cell's D8 direction by ground slope; ``NOWHERE`` if no neighbour is lower."""
    directions = np.full(heights_m.shape, NOWHERE, dtype=np.uint8)
    for top in range(0, len(heights_m) - 2, BAND_ROWS):
        rows = slice(top, top + BAND_ROWS + 2)
        band, steps_m = heights_m[rows], grid.steps_m[rows][1:-1].astype(np.float32)
        steepest = np.zeros_like(band[1:-1, 1:-1])
        for way in range(8):
            slope = (band[1:-1, 1:-1] - neighbours(band, way)) / steps_m[:, way, None]
            np.copyto(directions[rows][1:-1, 1:-1], np.uint8(way), where=slope > steepest)
            np.fmax(steepest, slope, out=steepest)
    return directions


def filled(heights_m: Array, grid: Grid, progress: Progress = SILENT) -> Array:
    """The lowest surface, nowhere below the DEM, from which all water reaches the data's edge."""
    catchments, count = _catchments(heights_m, grid, progress.part(0, 0.4))
    if not count:
        return heights_m
    pairs, passes_m = _passes(heights_m, catchments, count + 1, progress.part(0.4, 0.8))
    return np.maximum(heights_m, _spill_levels_m(pairs, passes_m, count + 1)[catchments])


def _catchments(heights_m: Array, grid: Grid, progress: Progress) -> tuple[Array, int]:
    """The number of the pit that each cell drains to, or 0 for the edge; and how many pits."""
    known = np.isfinite(heights_m)
    edge = rim(known)
    directions = steepest_descent(heights_m, grid)
    directions[edge] = NOWHERE
    pits, count = ndimage.label((directions == NOWHERE) & known & ~edge, np.ones((3, 3)))
    ends = np.arange(heights_m.size, dtype=np.int32) + grid.offsets[directions.ravel()]
    while not np.array_equal(further := ends[ends], ends):
        progress(0.5)
        ends = further
    return pits.ravel()[ends].reshape(heights_m.shape), count


def _passes(
    heights_m: Array, catchments: Array, nodes: int, progress: Progress
) -> tuple[Array, Array]:
    """Each pair of adjacent catchments, as one number, and the lowest pass between them."""
    found = []
    for top in progress.over(range(0, len(heights_m) - 2, BAND_ROWS)):
        band, labels = (values[top : top + BAND_ROWS + 2] for values in (heights_m, catchments))
        pairs, passes_m = [], []
        for way in range(4):
            here, there = labels[1:-1, 1:-1], neighbours(labels, way)
            divide = here != there
            here, there = here[divide].astype(np.int64), there[divide]
            pairs.append(np.minimum(here, there) * nodes + np.maximum(here, there))
            passes_m.append(np.maximum(band[1:-1, 1:-1][divide], neighbours(band, way)[divide]))
        found.append(_lowest(pairs, passes_m))
    return _lowest([pair for pair, _ in found], [height for _, height in found])


def _lowest(pairs: list[Array], passes_m: list[Array]) -> tuple[Array, Array]:
    joined = np.concatenate(pairs)
    order = np.argsort(joined, kind="stable")
    joined = joined[order]
    starts = np.flatnonzero(np.diff(joined, prepend=-1))
    return joined[starts], np.minimum.reduceat(np.concatenate(passes_m)[order], starts)


def _spill_levels_m(pairs: Array, passes_m: Array, nodes: int) -> Array:
    """The highest pass on each catchment's way out."""
    # Ranks stand for heights, since a sparse graph takes a weight of 0 for no edge.
    levels_m, ranks = np.unique(passes_m, return_inverse=True)
    ends = tuple(end.astype(np.int32) for end in np.divmod(pairs, nodes))
    graph = sparse.csr_matrix((ranks + 1.0, ends), shape=(nodes, nodes))
    tree = csgraph.minimum_spanning_tree(graph, overwrite=True).tocoo()
    parents = np.maximum(csgraph.breadth_first_order(tree, 0, directed=False)[1], 0)
    highest = np.zeros(nodes, dtype=np.int64)
    highest[np.where(parents[tree.row] == tree.col, tree.row, tree.col)] = tree.data
    while parents.any():
        highest, parents = np.maximum(highest, highest[parents]), parents[parents]
    return np.insert(levels_m, 0, -np.inf)[highest]
