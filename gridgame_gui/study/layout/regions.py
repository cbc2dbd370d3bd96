"""The outline of each area around its buses and lines. No two areas overlap, however the buses lie."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gridgame_gui.study.layout.graph import NO_GROUP, Graph, Points, distance_to_segments

Field = NDArray[np.float64]

_CELLS_PER_RADIUS, _MOST_CELLS_ACROSS = 6, 360  # a finer raster gives smoother outlines, and is slower
_MOST_NODES_IN_DETAIL = 1000  # beyond it, detail is given up for speed
# These are shares of the radius.
_BORDER_GAP = 0.1  # keeps the outlines of neighbouring areas from touching
_LINE_PENALTY = 0.3  # keeps a bus in its own area even when another area's line runs over it
_SMOOTHED_RADIUS = 1.08  # a little over 1, as smoothing shrinks an outline


def area_outlines(graph: Graph, points: Points, radius: float) -> dict[int, list[Points]]:
    """The closed outlines of each group, the longest first. An outline inside another is a hole."""
    groups = [int(group) for group in np.unique(graph.groups) if group != NO_GROUP]
    if not groups:
        return {}
    cell = max(radius / _CELLS_PER_RADIUS, float(np.ptp(points, axis=0).max()) / _MOST_CELLS_ACROSS)
    reach = max(radius / cell, 2.0)
    origin = points.min(axis=0) - (2 * reach + 2) * cell
    cells = (points - origin) / cell
    width, height = np.ceil(cells.max(axis=0) + 2 * reach + 3).astype(int)

    distances = {
        group: _distance_field(graph, cells, group, reach, (height, width)) for group in (*groups, NO_GROUP)
    }
    nearest = runner_up = np.full((height, width), np.inf)
    for field in distances.values():
        nearest, runner_up = np.minimum(nearest, field), np.minimum(runner_up, np.maximum(nearest, field))

    outlines = {}
    for group in groups:
        own = distances[group]
        rival = np.where(own == nearest, runner_up, nearest)
        # Twice-smoothed distance rounds the inner corners; the border with a rival stays exact.
        depth = _SMOOTHED_RADIUS * reach - _smoothed(own, int(reach / 2))
        depth = np.minimum(depth, rival - own - _BORDER_GAP * reach)
        foreign = cells[graph.groups != group]
        loops = [loop for loop in _contours(depth) if _area(loop) > 0 or _encloses_any(loop, foreign)]
        outlines[group] = [loop * cell + origin for loop in sorted(loops, key=len, reverse=True)]
    return outlines


def _distance_field(graph: Graph, cells: Points, group: int, reach: float, shape: tuple[int, int]) -> Field:
    """The distance from each cell to the group's nearest bus or inner line, up to twice the reach."""
    field = np.full(shape, 2 * reach)
    is_member = graph.groups == group
    buses, lines = cells[is_member], cells[graph.edges[is_member[graph.edges].all(axis=1)]]
    if len(cells) > _MOST_NODES_IN_DETAIL:  # many share a cell, and a short line adds nothing to its ends
        buses = np.unique(buses.round(), axis=0)
        lines = lines[np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1) > 2 * reach]
    strokes: list[tuple[Points, Points, float]] = [(bus, bus, 0.0) for bus in buses]
    strokes += [(ends[0], ends[1], _LINE_PENALTY * reach) for ends in lines]
    places = np.stack(np.meshgrid(np.arange(shape[1], dtype=float), np.arange(shape[0], dtype=float)), axis=2)
    for start, end, penalty in strokes:
        left, top = (np.minimum(start, end) - 2 * reach).astype(int)
        right, bottom = (np.maximum(start, end) + 2 * reach + 1).astype(int)
        window = field[top:bottom, left:right]
        np.minimum(
            window, distance_to_segments(places[top:bottom, left:right], start, end) + penalty, out=window
        )
    return field


def _smoothed(field: Field, half_width: int) -> Field:
    shifts = range(-half_width, half_width + 1)
    for axis in (0, 1, 0, 1):
        field = np.mean([np.roll(field, shift, axis) for shift in shifts], axis=0)
    return field


def _contours(depth: Field) -> list[Points]:
    """Marching squares: the loops where depth is zero, clockwise on the page around what is inside."""
    inside = depth > 0
    corners_inside = inside[:-1, :-1].astype(int) + inside[:-1, 1:] + inside[1:, 1:] + inside[1:, :-1]
    following: dict[tuple[tuple[int, int], ...], tuple[tuple[int, int], ...]] = {}
    for y, x in np.argwhere(corners_inside % 4 > 0).tolist():
        corners = ((y, x), (y, x + 1), (y + 1, x + 1), (y + 1, x), (y, x))
        crossed = [(a, b) for a, b in pairwise(corners) if inside[a] != inside[b]]
        for (a, b), (c, d) in zip(crossed, crossed[1:] + crossed[:1], strict=True):
            if inside[a]:
                following[a, b] = (d, c)
    loops = []
    while following:
        side, loop = next(iter(following)), []
        while side in following:
            (y_in, x_in), (y_out, x_out) = side
            share = depth[y_in, x_in] / (depth[y_in, x_in] - depth[y_out, x_out])
            loop.append((x_in + share * (x_out - x_in), y_in + share * (y_out - y_in)))
            side = following.pop(side)
        loops.append(np.array(loop))
    return loops


def _area(loop: Points) -> float:
    """The signed area inside a loop, which is negative for a hole."""
    x, y = loop.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _encloses_any(loop: Points, points: Points) -> bool:
    return bool(((points >= loop.min(axis=0)) & (points <= loop.max(axis=0))).all(axis=1).any())
