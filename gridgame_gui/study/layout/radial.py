"""A feeder as engineers draw it: the trunk from left to right, and its laterals above and below."""

import math
from collections import defaultdict

import numpy as np

from gridgame_gui.study.layout.graph import Graph, Points


def arrange_feeder(graph: Graph, root: int, page_shape: float) -> Points | None:
    """Neighbours on a lateral are 1 apart. None if some node cannot be reached from the root."""
    children = _children_deepest_first(graph, root)
    if len(children) < len(graph):
        return None
    points = np.zeros((len(graph), 2))
    rows_used: dict[int, dict[int, int]] = {side: defaultdict(int) for side in (1, -1)}
    """By side of the trunk and column."""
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
            fan = (
                np.linspace(-0.6, 0, len(laterals))
                if len(laterals) > (1 if side else 2)
                else [0.0] * len(laterals)
            )
            waiting += [
                (lateral, x + step + shift, side) for lateral, shift in zip(laterals, fan, strict=True)
            ]
    width, height = np.ptp(points, axis=0) + 1
    points[:, 1] *= np.clip(width / height / page_shape, 0.9, 2.5)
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
