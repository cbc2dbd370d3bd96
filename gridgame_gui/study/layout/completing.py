"""Incremental layout: places the nodes that have no position, and leaves the others where they are."""

from collections import deque

import numpy as np

from gridgame_gui.study.layout.graph import Graph, Points, distance_to_segments, typical_spacing

_AROUND = np.array([(np.cos(angle), np.sin(angle)) for angle in np.radians(np.arange(0, 360, 20))])
_OFFSETS = np.concatenate([_AROUND * radius for radius in (0.8, 1.3, 2.0)])  # the places tried for a node
_SEARCH_RADIUS = 4  # what lies farther from the centre is clear of every place tried
_NODE_CLEARANCE, _LINE_CLEARANCE = 0.8, 0.5  # more room than this makes a place no better
_DISTANCE_WEIGHT = 0.2  # trades room around a node against nearness to its neighbours
_COINCIDENT = 0.06  # nodes nearer than this look like one
_SPIRAL_STEP, _GOLDEN_ANGLE = 0.5, 2.39996  # of the sunflower spiral on which they are spread evenly


def complete_positions(graph: Graph, known: Points) -> Points:
    """Places each node whose `known` position is NaN beside its neighbours, or else beside its area."""
    points, neighbours = known.copy(), graph.neighbours()
    spacing = typical_spacing(known, graph.edges)
    placed = ~np.isnan(points[:, 0])
    missing = np.flatnonzero(~placed).tolist()
    waiting = deque(sorted(missing, key=lambda node: not placed[neighbours[node]].any()))
    while waiting:
        node = waiting.popleft()
        if placed[node]:
            continue
        beside = [other for other in neighbours[node] if placed[other]]
        beside = beside or np.flatnonzero(placed & (graph.groups == graph.groups[node]))[-1:].tolist()
        beside = beside or np.flatnonzero(placed)[-1:].tolist()
        if beside:
            points[node] = _clearest_place(graph, points, points[beside].mean(axis=0), spacing)
        else:
            points[node] = 0
        placed[node] = True
        waiting.extendleft(other for other in neighbours[node] if not placed[other])
    return points


def separate_coincident(graph: Graph, points: Points) -> Points:
    """Fans out nodes that lie on top of each other, as the two ends of a transformer do on a map."""
    spacing, points = typical_spacing(points, graph.edges), points.copy()
    for shift in (0, 0.5):  # two grids, since a pair may straddle a line of one
        cells = np.floor(points / (_COINCIDENT * spacing) + shift)
        order = np.lexsort(cells.T)
        is_first = np.append(True, (np.diff(cells[order], axis=0) != 0).any(axis=1))[: len(order)]
        rank = np.arange(len(order)) - np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
        turn = _GOLDEN_ANGLE * rank + shift
        points[order] += (
            _SPIRAL_STEP * spacing * np.sqrt(rank)[:, None] * np.column_stack((np.cos(turn), np.sin(turn)))
        )
    return points


def _clearest_place(graph: Graph, points: Points, centre: Points, spacing: float) -> Points:
    places = centre + spacing * _OFFSETS
    is_near = np.abs(points - centre).max(axis=1) < _SEARCH_RADIUS * spacing  # false for NaN
    lines = points[graph.edges[is_near[graph.edges].all(axis=1)]]
    to_nodes = np.linalg.norm(places[:, None] - points[is_near], axis=2)
    to_lines = distance_to_segments(places[:, None], lines[:, 0], lines[:, 1])
    room = to_nodes.min(axis=1, initial=_NODE_CLEARANCE * spacing)
    room += to_lines.min(axis=1, initial=_LINE_CLEARANCE * spacing)
    return places[(room - _DISTANCE_WEIGHT * spacing * np.hypot(*_OFFSETS.T)).argmax()]
