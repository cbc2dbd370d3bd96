"""Finds room for nodes that have no position, and leaves the others where they are."""

from collections import deque

import numpy as np

from gridgame_gui.study.layout.graph import Graph, Points, distance_to_segments, typical_spacing

_AROUND = np.array([(np.cos(angle), np.sin(angle)) for angle in np.radians(np.arange(0, 360, 20))])
_TWIN_DISTANCE = 0.06
_GOLDEN_ANGLE = 2.39996
_OFFSETS = np.concatenate([_AROUND * radius for radius in (0.8, 1.3, 2.0)])


def complete_positions(graph: Graph, known: Points) -> Points:
    """`known` is NaN where there is no position. Each such node goes beside its neighbours or its area."""
    points, neighbours = known.copy(), graph.neighbours()
    spacing = typical_spacing(known, graph.edges)
    placed = ~np.isnan(points[:, 0])
    missing = np.flatnonzero(~placed).tolist()
    waiting = deque(sorted(missing, key=lambda node: not placed[neighbours[node]].any()))
    while waiting:
        node = waiting.popleft()
        if placed[node]:
            continue
        company = [other for other in neighbours[node] if placed[other]]
        company = company or np.flatnonzero(placed & (graph.groups == graph.groups[node]))[-1:].tolist()
        company = company or np.flatnonzero(placed)[-1:].tolist()
        if company:
            points[node] = _clearest_place(graph, points, points[company].mean(axis=0), spacing)
        else:
            points[node] = 0
        placed[node] = True
        waiting.extendleft(other for other in neighbours[node] if not placed[other])
    return points


def part_twins(graph: Graph, points: Points) -> Points:
    """Fans out nodes that lie on top of each other, as the two ends of a transformer do on a map."""
    spacing, points = typical_spacing(points, graph.edges), points.copy()
    for shift in (0, 0.5):  # two grids, since twins may straddle a line of one
        cells = np.floor(points / (_TWIN_DISTANCE * spacing) + shift)
        order = np.lexsort(cells.T)
        is_first = np.append(True, (np.diff(cells[order], axis=0) != 0).any(axis=1))[: len(order)]
        rank = np.arange(len(order)) - np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
        turn = _GOLDEN_ANGLE * rank + shift
        points[order] += (
            0.5 * spacing * np.sqrt(rank)[:, None] * np.column_stack((np.cos(turn), np.sin(turn)))
        )
    return points


def _clearest_place(graph: Graph, points: Points, centre: Points, spacing: float) -> Points:
    places = centre + spacing * _OFFSETS
    is_near = np.abs(points - centre).max(axis=1) < 4 * spacing  # false for NaN
    lines = points[graph.edges[is_near[graph.edges].all(axis=1)]]
    to_nodes = np.linalg.norm(places[:, None] - points[is_near], axis=2).min(axis=1, initial=0.8 * spacing)
    to_lines = distance_to_segments(places[:, None], lines[:, 0], lines[:, 1]).min(
        axis=1, initial=spacing / 2
    )
    best: Points = places[(to_nodes + to_lines - 0.2 * spacing * np.hypot(*_OFFSETS.T)).argmax()]
    return best
