"""The graph that is laid out, and the geometry that the layout algorithms share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
"""One row of x and y for each node; y grows downwards."""
Indices = NDArray[np.intp]

SPACING = 100.0
"""The length of a typical line, in the units of the x and y columns."""
NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected graph whose nodes are numbered from 0 and grouped into areas."""

    groups: Indices
    """The number of each node's area, or NO_GROUP."""
    edges: Indices
    """The pairs of nodes that are joined, each pair once."""
    root: int | None = None
    """The node at which a feeder starts, or None for any other network."""

    @classmethod
    def of(cls, groups: Sequence[int], edges: Iterable[tuple[int, int]], root: int | None = None) -> Graph:
        pairs = sorted({(min(a, b), max(a, b)) for a, b in edges if a != b})
        return cls(np.array(groups, dtype=np.intp), np.array(pairs, dtype=np.intp).reshape(-1, 2), root)

    def __len__(self) -> int:
        return len(self.groups)

    def same_as(self, other: Graph) -> bool:
        return np.array_equal(self.groups, other.groups) and np.array_equal(self.edges, other.edges)

    def neighbours(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(len(self))]
        for a, b in self.edges.tolist():
            found[a].append(b)
            found[b].append(a)
        return found


def typical_spacing(points: Points, edges: Indices) -> float:
    """The median length of a line, whatever the units of the positions."""
    lengths = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T)
    lengths = lengths[lengths > 0]  # also drops NaN
    if len(lengths):
        return float(np.median(lengths))
    known = points[~np.isnan(points).any(axis=1)]
    extent = float(np.ptp(known, axis=0).max()) if len(known) else 0.0
    return extent / len(known) ** 0.5 if extent else SPACING


def distance_to_segments(points: Points, starts: Points, ends: Points) -> NDArray[np.float64]:
    """The distances from points to line segments. The arguments broadcast, with x and y on the last axis."""
    along, offset = ends - starts, points - starts
    dx, dy, x, y = along[..., 0], along[..., 1], offset[..., 0], offset[..., 1]
    share = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-30), 0, 1)
    distances: NDArray[np.float64] = np.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)
    return distances
