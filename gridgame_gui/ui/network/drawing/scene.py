"""A diagram with its positions, colours and area outlines: all that does not depend on the zoom."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QSizeF
from PySide6.QtGui import QColor, QPainterPath, QPolygonF

from gridgame_gui.study.layout.graph import Points, typical_spacing
from gridgame_gui.study.layout.regions import area_outlines
from gridgame_gui.ui.network.diagram import GRID_VIEW, Diagram
from gridgame_gui.ui.network.drawing.shading import Reading, Shading
from gridgame_gui.ui.network.viewport import Viewport
from gridgame_gui.ui.widgets.theme import operator_colour

_REGION_RADIUS = 0.5
_WIDEST_LINE_PX = 190
_WIDEST_LINK_PX = 260
_MARGIN_PX = 15


@dataclass(frozen=True, eq=False)
class Region:
    area_row: int
    outline: Points
    """Of its largest piece."""
    path: QPainterPath


@dataclass(frozen=True, eq=False)
class Scene:
    diagram: Diagram = field(default_factory=lambda: Diagram(GRID_VIEW))
    points: Points = field(default_factory=lambda: np.zeros((0, 2)))
    regions: tuple[Region, ...] = ()
    shading: Shading | None = None

    def showing(self, diagram: Diagram, points: Points, shading: Shading | None) -> Scene:
        """The next scene. Keeps the outlines, which are the slow part, if nothing moved."""
        is_unmoved = diagram.graph.same_as(self.diagram.graph) and np.array_equal(points, self.points)
        return Scene(diagram, points, self.regions if is_unmoved else _regions(diagram, points), shading)

    @cached_property
    def spacing(self) -> float:
        return typical_spacing(self.points, self.diagram.graph.edges)

    @cached_property
    def node_readings(self) -> list[Reading | None]:
        return [self.shading.of_node(node) if self.shading else None for node in self.diagram.nodes]

    @cached_property
    def edge_readings(self) -> list[Reading | None]:
        return [self.shading.of_edge(edge) if self.shading else None for edge in self.diagram.edges]

    @cached_property
    def lanes(self) -> Points:
        """For each edge, a step sideways that keeps parallel lines apart."""
        parallel: dict[frozenset[int], list[int]] = defaultdict(list)
        for index, ends in enumerate(self.diagram.ends.tolist()):
            parallel[frozenset(ends)].append(index)
        lane = np.zeros((len(self.diagram.edges), 1))
        for edges in parallel.values():
            if len(edges) > 1:
                lane[edges, 0] = np.arange(len(edges)) - (len(edges) - 1) / 2
        ends = np.sort(self.diagram.ends, axis=1)
        along = self.points[ends[:, 1]] - self.points[ends[:, 0]]
        length = np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-30)
        steps: Points = lane * along[:, ::-1] * (1, -1) / length
        return steps

    def colour_of(self, operator: str | None, *, is_dso: bool = False) -> QColor:
        return operator_colour(operator or "", ("TSO", *self.diagram.dsos) if is_dso else self.diagram.areas)

    def area_at(self, position: Points) -> str | None:
        inside = (region for region in self.regions if region.path.contains(QPointF(*position)))
        return next((self.diagram.areas[region.area_row] for region in inside), None)

    @cached_property
    def bounds(self) -> Points:
        """The top left and bottom right corners."""
        if not len(self.points):
            return np.zeros((2, 2))
        everything = np.concatenate([self.points, *(region.outline for region in self.regions)])
        return np.array([everything.min(axis=0), everything.max(axis=0)])

    def fitted_to(self, size: QSizeF) -> Viewport:
        if not len(self.points):
            return Viewport()
        room = np.maximum(np.array([size.width(), size.height()]) - 2 * _MARGIN_PX, _MARGIN_PX)
        # Outlines leave room for the symbols around the outer buses; without them it must be added.
        extent = self.bounds[1] - self.bounds[0] + (0 if self.regions else self.spacing)
        widest = _WIDEST_LINK_PX if self.diagram.view.of_areas else _WIDEST_LINE_PX
        scale = min(float((room / extent).min()), widest / self.spacing)
        return Viewport.centred_on(self.bounds.mean(axis=0), scale, size)


def _regions(diagram: Diagram, points: Points) -> tuple[Region, ...]:
    radius = _REGION_RADIUS * typical_spacing(points, diagram.graph.edges)
    regions = []
    for area_row, loops in area_outlines(diagram.graph, points, radius).items():
        path = QPainterPath()
        for loop in loops:
            path.addPolygon(QPolygonF([QPointF(x, y) for x, y in loop.tolist()]))
            path.closeSubpath()
        if loops:
            regions.append(Region(area_row, loops[0], path))
    return tuple(regions)
