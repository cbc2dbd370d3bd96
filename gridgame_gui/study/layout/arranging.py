"""The whole layout of a network. The same network always gets the same layout."""

from collections.abc import Callable

import numpy as np

from gridgame_gui.study.layout.forces import open_up
from gridgame_gui.study.layout.graph import SPACING, Graph, Points
from gridgame_gui.study.layout.radial import arrange_feeder
from gridgame_gui.study.layout.stress import Springs, springs_and_start
from gridgame_gui.study.layout.tidying import Clutter, nudge_nodes, spread_nodes, straighten_lines

_MOST_NODES_TO_NUDGE = 160
_PAGE_SHAPE = 1.7


def arrange(graph: Graph, check_cancelled: Callable[[], None] = lambda: None) -> Points:
    """Wider than high, with the first nodes towards the top left."""
    if len(graph) < 2:
        return np.zeros((len(graph), 2))
    points = None if graph.root is None else arrange_feeder(graph, graph.root, _PAGE_SHAPE)
    if points is None:
        points = _arrange_mesh(graph, check_cancelled)
    return np.round((points - points.min(axis=0)) * SPACING)


def _arrange_mesh(graph: Graph, check_cancelled: Callable[[], None]) -> Points:
    springs, start = springs_and_start(graph)
    random = np.random.default_rng(0)
    start = start + random.normal(0, 0.05, start.shape)  # twins would never part
    if len(graph) <= _MOST_NODES_TO_NUDGE:
        return _best_of_several(graph, springs, start, check_cancelled)
    opened = open_up(graph, springs.relax(start, 30, check_cancelled), check_cancelled)
    return spread_nodes(_to_page(opened), 25, check_cancelled)


def _best_of_several(
    graph: Graph, springs: Springs, start: Points, check_cancelled: Callable[[], None]
) -> Points:
    random, clutter = np.random.default_rng(1), Clutter(graph)
    shaken = (start + random.normal(0, shake, start.shape) for shake in np.linspace(0, 2, 8))
    best = min((_to_page(springs.relax(s, 150, check_cancelled)) for s in shaken), key=clutter.total)
    return straighten_lines(graph, nudge_nodes(clutter, best, 20, check_cancelled))


def _to_page(points: Points) -> Points:
    """Turned to fill a landscape page best, and stretched a little towards its shape."""
    angles = np.radians(np.arange(0, 180, 3))
    turns = [np.array([[np.cos(a), -np.sin(a)], [np.sin(a), np.cos(a)]]) for a in angles]
    turned = (points - points.mean(axis=0)) @ min(turns, key=lambda turn: _page_needed(points @ turn))
    order = np.arange(len(points)) - (len(points) - 1) / 2
    width, height = np.ptp(turned, axis=0) + 1
    stretch = np.clip((_PAGE_SHAPE * height / width, width / height / _PAGE_SHAPE), 1, 1.3)
    on_page: Points = turned * np.where(order @ turned < 0, -1, 1) * stretch
    return on_page


def _page_needed(points: Points) -> float:
    width, height = np.ptp(points, axis=0)
    return float(max(width, _PAGE_SHAPE * height) + height)
