"""Lays out a whole network. The same network always gets the same layout.

A feeder is drawn as a tree. A meshed network starts with stress majorization, which is followed by local
search if it is small, and by a force-directed layout and overlap removal if it is large.
"""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from gridgame_gui.study.layout.force_directed import force_directed_layout
from gridgame_gui.study.layout.graph import SPACING, Graph, Points
from gridgame_gui.study.layout.overlap_removal import (
    LayoutCost,
    local_search,
    remove_overlaps,
    straighten_lines,
)
from gridgame_gui.study.layout.stress import StressModel, stress_model_and_start

_MOST_NODES_FOR_LOCAL_SEARCH = 160  # its time grows with the square of the nodes
_ASPECT_RATIO = 1.7  # of a landscape page
_MOST_STRETCH = 1.3  # more would fill the page better, and distort lengths more
_JITTER = 0.05  # nodes that start at one point would never part
_START_NOISES = np.linspace(0, 2, 8)  # one start for each: more starts trade time for a better minimum
_LATERAL_FAN = 0.6  # how far laterals of one node are shifted, so that their stems do not coincide
_ROW_SPACINGS = (0.9, 2.5)  # a feeder's rows move apart to fill the page, but only within these
# Iterations trade time for quality. A large network gets few of stress, as forces then move its nodes again.
_STRESS_ITERATIONS, _SEARCH_ITERATIONS = 150, 20
_LARGE_STRESS_ITERATIONS, _OVERLAP_ITERATIONS = 30, 25


def arrange(graph: Graph, check_cancelled: Callable[[], None] = lambda: None) -> Points:
    """Positions for all nodes, wider than high and with the first nodes towards the top left."""
    if len(graph) < 2:
        return np.zeros((len(graph), 2))
    points = None if graph.root is None else _arrange_feeder(graph, graph.root)
    if points is None:
        points = _arrange_mesh(graph, check_cancelled)
    return np.round((points - points.min(axis=0)) * SPACING)


def _arrange_mesh(graph: Graph, check_cancelled: Callable[[], None]) -> Points:
    stress, start = stress_model_and_start(graph)
    random = np.random.default_rng(0)
    start = start + random.normal(0, _JITTER, start.shape)
    if len(graph) <= _MOST_NODES_FOR_LOCAL_SEARCH:
        return _best_of_several(graph, stress, start, check_cancelled)
    points = stress.majorize(start, _LARGE_STRESS_ITERATIONS, check_cancelled)
    points = force_directed_layout(graph, points, check_cancelled)
    return remove_overlaps(_to_page(points), _OVERLAP_ITERATIONS, check_cancelled)


def _best_of_several(
    graph: Graph, stress: StressModel, start: Points, check_cancelled: Callable[[], None]
) -> Points:
    random, cost = np.random.default_rng(1), LayoutCost(graph)
    starts = (start + random.normal(0, noise, start.shape) for noise in _START_NOISES)
    layouts = (_to_page(stress.majorize(one, _STRESS_ITERATIONS, check_cancelled)) for one in starts)
    best = min(layouts, key=cost.total)
    return straighten_lines(graph, local_search(cost, best, _SEARCH_ITERATIONS, check_cancelled))


def _to_page(points: Points) -> Points:
    """The points rotated to fill a landscape page best, and stretched a little towards its shape."""
    angles = np.radians(np.arange(0, 180, 3))
    turns = [np.array([[np.cos(a), -np.sin(a)], [np.sin(a), np.cos(a)]]) for a in angles]
    turned = (points - points.mean(axis=0)) @ min(turns, key=lambda turn: _page_needed(points @ turn))
    order = np.arange(len(points)) - (len(points) - 1) / 2
    width, height = np.ptp(turned, axis=0) + 1
    stretch = np.clip((_ASPECT_RATIO * height / width, width / height / _ASPECT_RATIO), 1, _MOST_STRETCH)
    on_page: Points = turned * np.where(order @ turned < 0, -1, 1) * stretch
    return on_page


def _page_needed(points: Points) -> float:
    width, height = np.ptp(points, axis=0)
    return float(max(width, _ASPECT_RATIO * height) + height)


def _arrange_feeder(graph: Graph, root: int) -> Points | None:
    """Draws the trunk from left to right, and its laterals above and below, with neighbours 1 apart.

    Returns None if some node cannot be reached from the root.
    """
    children = _children_deepest_first(graph, root)
    if len(children) < len(graph):
        return None
    points = np.zeros((len(graph), 2))
    rows_used: dict[int, dict[int, int]] = {side: defaultdict(int) for side in (1, -1)}  # then by column
    waiting = [(root, 0.0, 0)]
    while waiting:
        head, x, side = waiting.pop()
        chain = [head]
        while children[chain[-1]]:
            chain.append(children[chain[-1]][0])
        row = 0
        if head != root:
            columns = range(math.floor(x), math.ceil(x) + len(chain))
            depth = {
                way: max(rows_used[way][column] for column in columns)
                for way in ((side,) if side else (1, -1))
            }
            side = min(depth, key=depth.__getitem__)
            row = depth[side] + 1
            rows_used[side].update(dict.fromkeys(columns, row))
        # Taken from the far end first, so that no lateral's stem crosses another lateral.
        for step, node in enumerate(chain):
            points[node] = x + step, side * row
            laterals = children[node][1:]
            is_crowded = len(laterals) > (1 if side else 2)
            fan = np.linspace(-_LATERAL_FAN, 0, len(laterals)) if is_crowded else [0.0] * len(laterals)
            waiting += [
                (lateral, x + step + shift, side) for lateral, shift in zip(laterals, fan, strict=True)
            ]
    width, height = np.ptp(points, axis=0) + 1
    points[:, 1] *= np.clip(width / height / _ASPECT_RATIO, *_ROW_SPACINGS)
    return points


def _children_deepest_first(graph: Graph, root: int) -> dict[int, list[int]]:
    neighbours, order = graph.neighbours(), [root]
    children: dict[int, list[int]] = {root: []}
    for node in order:
        for other in neighbours[node]:
            if other not in children:
                children[node].append(other)
                children[other] = []
                order.append(other)
    depth: dict[int, int] = {}
    for node in reversed(order):
        children[node].sort(key=lambda child: -depth[child])
        depth[node] = 1 + (depth[children[node][0]] if children[node] else 0)
    return children
