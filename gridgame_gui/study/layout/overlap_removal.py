"""Overlap removal: nodes clear of each other and off other lines, with few crossings and areas kept apart."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.layout.graph import NO_GROUP, Graph, Points, distance_to_segments
from gridgame_gui.study.layout.stress import TIE_LINE_LENGTH
from gridgame_gui.study.network.topology import island_labels

# The room wanted around a node: more is easier to read, and makes the diagram larger.
_NODE_CLEARANCE, _FOREIGN_CLEARANCE, _LINE_CLEARANCE = 1.0, 1.5, 0.5  # foreign: a node of another area
_LARGE_NETWORK_CLEARANCE = 0.7
# The weights rank the faults: nodes that overlap are worst, and a line of the wrong length matters least.
_CROWDING_WEIGHT, _ON_LINE_WEIGHT, _CROSSING_WEIGHT, _LENGTH_WEIGHT = 12, 5, 1.2, 0.5
_DRIFT_WEIGHT = 0.25  # holds local search near the shape that stress majorization found
_TRIES = 20  # places for each move: more find better ones, and take longer
_FIRST_STEP, _LAST_STEP = 0.8, 0.06  # long enough to hop over a line, then short enough to settle
_PUSH_SHARE = 0.3  # of an overlap in each iteration: several neighbours may push one node at once
_NEARLY_STRAIGHT = 0.12  # more straightens more lines, and moves nodes further from their best places


class LayoutCost:
    """The cost of a node's place: its overlaps with nodes and lines, crossings and wrong line lengths."""

    def __init__(self, graph: Graph) -> None:
        self._neighbours = [np.array(near, dtype=np.intp) for near in graph.neighbours()]
        groups = graph.groups
        grouped = groups != NO_GROUP
        self._is_foreign = (groups[:, None] != groups) & grouped[:, None] & grouped
        self._other_edges = [graph.edges[(graph.edges != node).all(axis=1)] for node in range(len(graph))]

    def total(self, points: Points) -> float:
        return sum(float(self.at(points, node, points[[node]])[0]) for node in range(len(points)))

    def at(self, points: Points, node: int, places: Points) -> Floats:
        """The cost of putting the node at each of the places, while the others stay at `points`."""
        near, is_foreign = self._neighbours[node], self._is_foreign[node]
        edges = self._other_edges[node]
        starts, ends, here = points[edges[:, 0]], points[edges[:, 1]], places[:, None]

        apart = np.linalg.norm(here - points, axis=2)
        stretch = (apart[:, near] - np.where(is_foreign[near], TIE_LINE_LENGTH, 1.0)) ** 2
        apart[:, node] = np.inf
        crowding = _shortfall(apart, np.where(is_foreign, _FOREIGN_CLEARANCE, _NODE_CLEARANCE))

        in_foreign_area = is_foreign[edges].all(axis=1)
        on_lines = _shortfall(
            distance_to_segments(here, starts, ends), _LINE_CLEARANCE * (1 + in_foreign_area)
        )
        to_own_lines = distance_to_segments(points, here[:, None], points[near][:, None])
        to_own_lines[:, :, node] = to_own_lines[:, np.arange(len(near)), near] = np.inf
        under_lines = _shortfall(to_own_lines, _LINE_CLEARANCE)

        crossings = _cross(here[:, None], points[near][:, None], starts, ends).sum(axis=(1, 2))
        return (
            _LENGTH_WEIGHT * stretch.sum(axis=1)
            + _CROWDING_WEIGHT * crowding.sum(axis=1)
            + _ON_LINE_WEIGHT * (on_lines.sum(axis=1) + under_lines.sum(axis=(1, 2)))
            + _CROSSING_WEIGHT * crossings
        )


def local_search(
    cost: LayoutCost, points: Points, iterations: int, check_cancelled: Callable[[], None]
) -> Points:
    """Moves one node at a time to the best of a few places, in ever smaller steps."""
    random, start, points = np.random.default_rng(0), points, points.copy()
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, iterations):
        check_cancelled()
        for node in range(len(points)):
            places = points[node] + random.normal(0, step, (_TRIES, 2))
            places[0] = points[node]
            drift = _DRIFT_WEIGHT * ((places - start[node]) ** 2).sum(axis=1)
            points[node] = places[(cost.at(points, node, places) + drift).argmin()]
    return points


def straighten_lines(graph: Graph, points: Points) -> Points:
    """Makes the lines that are nearly level or upright exactly so."""
    points = points.copy()
    for axis in (0, 1):
        place = points[:, axis]
        a, b = graph.edges[np.abs(np.diff(place[graph.edges])).ravel() < _NEARLY_STRAIGHT].T
        run = island_labels(len(graph), a, b)
        level = (np.bincount(run, place) / np.bincount(run))[run]
        points[:, axis] = np.where(np.abs(level - place) < _NEARLY_STRAIGHT, level, place)
    return points


def remove_overlaps(points: Points, iterations: int, check_cancelled: Callable[[], None]) -> Points:
    """Pushes close nodes apart. Unlike local search, it is quick enough for any size."""
    clearance, points = _LARGE_NETWORK_CLEARANCE, points.copy()
    for _ in range(iterations):
        check_cancelled()
        a, b = spatial.KDTree(points).query_pairs(clearance, output_type="ndarray").T
        gap = points[a] - points[b]
        distance = np.linalg.norm(gap, axis=1, keepdims=True) + 1e-9
        push = _PUSH_SHARE * gap * (clearance / distance - 1)
        np.add.at(points, a, push)
        np.add.at(points, b, -push)
    return points


def _shortfall(distances: Floats, clearance: float | Floats) -> Floats:
    return np.maximum(1 - distances / clearance, 0) ** 2


def _cross(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.bool_]:
    """Whether a-b crosses c-d; a shared end is no crossing."""

    def side(start: Points, end: Points, point: Points) -> Floats:
        along, offset = end - start, point - start
        return along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0]

    return (side(a, b, c) * side(a, b, d) < -1e-9) & (side(c, d, a) * side(c, d, b) < -1e-9)
