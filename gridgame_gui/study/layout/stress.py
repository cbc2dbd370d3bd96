"""Stress majorization: places nodes so that distances on the page match distances along the lines.

The method (Gansner, Koren and North) starts from pivot MDS (Brandes and Pich). A large network gets the
sparse model, with distances only to a few pivots and to near neighbours (Ortmann, Klimenta and Brandes).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph, csr_array

from gridgame_gui.study.layout.graph import NO_GROUP, Graph, Indices, Points
from gridgame_gui.study.network.topology import island_labels

TIE_LINE_LENGTH = 1.7  # longer than other lines, to set the areas apart
_ISLAND_DISTANCE = 1.5  # between islands of one area; twice this between areas
_MOST_NODES_IN_FULL = 250  # the full model has a term for every pair of nodes
_PIVOTS = 60  # of the sparse model: more are truer to the full one, and slower
_DAMPING = 0.9  # nodes move all at once, so a full step would overshoot


@dataclass(frozen=True)
class StressModel:
    """Stress = Σ weight × (‖node − anchor‖ − length)², in which each term moves only its node."""

    nodes: Indices
    anchors: Indices
    lengths: NDArray[np.float64]
    weights: NDArray[np.float64]

    def majorize(self, points: Points, iterations: int, check_cancelled: Callable[[], None]) -> Points:
        size = len(points)
        total = np.bincount(self.nodes, self.weights, size)
        x, y = points.T
        for _ in range(iterations):
            check_cancelled()
            dx, dy = x[self.nodes] - x[self.anchors], y[self.nodes] - y[self.anchors]
            pull = self.weights * (self.lengths / np.sqrt(dx * dx + dy * dy + 1e-12) - 1)
            x = x + _DAMPING * np.bincount(self.nodes, pull * dx, size) / total
            y = y + _DAMPING * np.bincount(self.nodes, pull * dy, size) / total
        return np.column_stack((x, y))


def stress_model_and_start(graph: Graph) -> tuple[StressModel, Points]:
    """The stress model and a starting layout, for a graph of at least two nodes."""
    lengths = _joined_lengths(graph)
    is_full = len(graph) <= _MOST_NODES_IN_FULL
    pivots, distances = _pivot_distances(lengths, len(graph) if is_full else _PIVOTS)
    anchors, nodes = np.nonzero(distances)
    reach = distances[anchors, nodes]
    stands_for = np.bincount(distances.argmin(axis=0), minlength=len(pivots))
    # A pivot speaks for its whole region only to nodes far from it.
    weights = np.minimum(stands_for[anchors], np.maximum(reach, 1)) / reach**2
    stress = StressModel(nodes, pivots[anchors], reach, weights)
    return (stress if is_full else _with_near_neighbours(stress, lengths)), _pivot_mds(distances)


def _joined_lengths(graph: Graph) -> csr_array:
    """The matrix of line lengths, with dummy lines that join the islands: within each area, then all."""
    size, groups = len(graph), graph.groups
    a, b = graph.edges.T
    is_tie = (groups[a] != groups[b]) & (groups[a] != NO_GROUP) & (groups[b] != NO_GROUP)
    lengths = np.where(is_tie, TIE_LINE_LENGTH, 1.0)
    for scope, length in ((groups, _ISLAND_DISTANCE), (np.zeros_like(groups), 2 * _ISLAND_DISTANCE)):
        islands = island_labels(size, a, b)
        for group in np.unique(scope):
            members = np.flatnonzero(scope == group)
            heads = members[np.unique(islands[members], return_index=True)[1]]
            starts, ends = _lattice(len(heads))
            a, b = np.append(a, heads[starts]), np.append(b, heads[ends])
            lengths = np.append(lengths, np.full(len(starts), length))
    one_way = coo_array((lengths, (a, b)), (size, size))
    return csr_array(one_way + one_way.T)


def _lattice(size: int) -> tuple[Indices, Indices]:
    width = int(np.ceil(np.sqrt(size)))
    beside, below = np.flatnonzero(np.arange(size) % width), np.arange(width, size)
    return np.append(beside - 1, below - width), np.append(beside, below)


def _pivot_distances(lengths: csr_array, count: int) -> tuple[Indices, NDArray[np.float64]]:
    """The pivots and their distances to all nodes. Each is the node farthest from those before it."""
    size = lengths.shape[0]
    if count == size:
        return np.arange(size), csgraph.dijkstra(lengths)
    pivots, rows, nearest = [], [], np.full(size, np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(lengths, indices=pivots[-1:])[0])
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _pivot_mds(distances: NDArray[np.float64]) -> Points:
    centred = distances.T**2
    centred = centred - centred.mean(axis=0)
    centred = centred - centred.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    points: Points = centred @ axes
    return points * (distances.max() / np.ptp(points, axis=0).max())


def _with_near_neighbours(stress: StressModel, lengths: csr_array) -> StressModel:
    direct = lengths.tocoo()
    joined = (lengths > 0).astype(float)
    two_steps = joined @ joined
    second = coo_array(two_steps - two_steps.multiply(joined))
    apart = (second.row != second.col) & (second.data > 0)
    reach = np.append(direct.data, np.full(apart.sum(), 2.0))
    return StressModel(
        np.concatenate((stress.nodes, direct.row, second.row[apart])),
        np.concatenate((stress.anchors, direct.col, second.col[apart])),
        np.append(stress.lengths, reach),
        np.append(stress.weights, 1 / reach**2),
    )
