"""Makes a layout readable: nodes apart and off other lines, few crossings, areas clear of each other."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from gridgame_gui.study.layout.graph import NO_GROUP, Graph, Points, distance_to_segments
from gridgame_gui.study.layout.stress import TIE_LINE_LENGTH
from gridgame_gui.study.network.topology import island_labels

_NODE_ROOM = 1.0
_FOREIGN_ROOM = 1.5
_LINE_ROOM = 0.5
_TRIES = 20
_NEARLY_STRAIGHT = 0.12


class Clutter:
    """Scores how hard a node is to read at a place. Lengths are in ordinary lines."""

    def __init__(self, graph: Graph) -> None:
        self._neighbours = [np.array(near, dtype=np.intp) for near in graph.neighbours()]
        groups = graph.groups
        grouped = groups != NO_GROUP
        self._is_foreign = (groups[:, None] != groups) & grouped[:, None] & grouped
        self._other_edges = [graph.edges[(graph.edges != node).all(axis=1)] for node in range(len(graph))]

    def total(self, points: Points) -> float:
        return sum(float(self.at(points, node, points[[node]])[0]) for node in range(len(points)))

    def at(self, points: Points, node: int, places: Points) -> NDArray[np.float64]:
        near, is_foreign = self._neighbours[node], self._is_foreign[node]
        edges = self._other_edges[node]
        starts, ends, here = points[edges[:, 0]], points[edges[:, 1]], places[:, None]

        apart = np.linalg.norm(here - points, axis=2)
        stretch = (apart[:, near] - np.where(is_foreign[near], TIE_LINE_LENGTH, 1.0)) ** 2
        apart[:, node] = np.inf
        crowding = _shortfall(apart, np.where(is_foreign, _FOREIGN_ROOM, _NODE_ROOM))

        in_foreign_area = is_foreign[edges].all(axis=1)
        on_lines = _shortfall(distance_to_segments(here, starts, ends), _LINE_ROOM * (1 + in_foreign_area))
        to_own_lines = distance_to_segments(points, here[:, None], points[near][:, None])
        to_own_lines[:, :, node] = to_own_lines[:, np.arange(len(near)), near] = np.inf
        under_lines = _shortfall(to_own_lines, _LINE_ROOM)

        crossings = _cross(here[:, None], points[near][:, None], starts, ends).sum(axis=(1, 2))
        score: NDArray[np.float64] = (
            0.5 * stretch.sum(axis=1)
            + 12 * crowding.sum(axis=1)
            + 5 * (on_lines.sum(axis=1) + under_lines.sum(axis=(1, 2)))
            + 1.2 * crossings
        )
        return score


def nudge_nodes(clutter: Clutter, points: Points, rounds: int, check_cancelled: Callable[[], None]) -> Points:
    """Moves one node at a time to the best of a few places, in ever smaller steps."""
    random, start, points = np.random.default_rng(0), points, points.copy()
    for step in np.geomspace(0.8, 0.06, rounds):
        check_cancelled()
        for node in range(len(points)):
            places = points[node] + random.normal(0, step, (_TRIES, 2))
            places[0] = points[node]
            drift = 0.25 * ((places - start[node]) ** 2).sum(axis=1)
            points[node] = places[(clutter.at(points, node, places) + drift).argmin()]
    return points


def straighten_lines(graph: Graph, points: Points) -> Points:
    """Lines that are nearly level or upright become so."""
    points = points.copy()
    for axis in (0, 1):
        place = points[:, axis]
        a, b = graph.edges[np.abs(np.diff(place[graph.edges])).ravel() < _NEARLY_STRAIGHT].T
        run = island_labels(len(graph), a, b)
        level = (np.bincount(run, place) / np.bincount(run))[run]
        points[:, axis] = np.where(np.abs(level - place) < _NEARLY_STRAIGHT, level, place)
    return points


def spread_nodes(points: Points, rounds: int, check_cancelled: Callable[[], None]) -> Points:
    """Pushes close nodes apart; quick enough for any size."""
    room, points = 0.7 * _NODE_ROOM, points.copy()
    for _ in range(rounds):
        check_cancelled()
        a, b = spatial.KDTree(points).query_pairs(room, output_type="ndarray").T
        gap = points[a] - points[b]
        distance = np.linalg.norm(gap, axis=1, keepdims=True) + 1e-9
        push = 0.3 * gap * (room / distance - 1)
        np.add.at(points, a, push)
        np.add.at(points, b, -push)
    return points


def _shortfall(distances: NDArray[np.float64], room: float | NDArray[np.float64]) -> NDArray[np.float64]:
    return np.maximum(1 - distances / room, 0) ** 2


def _cross(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.bool_]:
    """Whether a-b crosses c-d; a shared end is no crossing."""

    def side(start: Points, end: Points, point: Points) -> NDArray[np.float64]:
        along, offset = end - start, point - start
        return along[..., 0] * offset[..., 1] - along[..., 1] * offset[..., 0]

    return (side(a, b, c) * side(a, b, d) < -1e-9) & (side(c, d, a) * side(c, d, b) < -1e-9)
