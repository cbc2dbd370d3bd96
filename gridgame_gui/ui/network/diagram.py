"""What one view of a study shows: nodes, edges and marks, not yet placed. Safe on a study with errors."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from gridgame_gui.study.layout.graph import NO_GROUP, Graph, Points
from gridgame_gui.ui.model.document import RowRef


@dataclass(frozen=True)
class View:
    """The transmission grid, unless it says otherwise."""

    of_areas: bool = False
    dso: str | None = None


GRID_VIEW = View()
AREA_VIEW = View(of_areas=True)


class MarkKind(Enum):
    UNIT = "Generation"
    WIND = "Wind farm"
    LOAD = "Load"
    SUPPLY = "From the TSO"


class EdgeKind(Enum):
    LINE = "Line"
    TIE_LINE = "Tie-line"
    INTERFACE = "Feeder connection"
    LINK = "Link"


@dataclass(frozen=True)
class Mark:
    """Everything of one kind at a bus."""

    kind: MarkKind
    refs: tuple[RowRef, ...]
    caption: str
    in_service: bool = True


@dataclass(frozen=True)
class Node:
    ref: RowRef
    """A bus, a DSO or an area."""
    name: str
    label: str
    operator: str | None
    """Whose colour it wears."""
    place: tuple[float, float]
    """As stored; NaN if it has none."""
    area: str | None = None
    marks: tuple[Mark, ...] = ()
    in_service: bool = True
    feeder: tuple[tuple[str, str], ...] = ()
    """For a DSO: the table and name of each bus and line that it stands for."""


@dataclass(frozen=True)
class Edge:
    kind: EdgeKind
    refs: tuple[RowRef, ...]
    name: str
    start: int
    end: int
    caption: str = ""
    in_service: bool = True
    link: str | None = None
    """The link that it is, or is a tie-line of."""


@dataclass(frozen=True, eq=False)
class Diagram:
    view: View
    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()
    areas: tuple[str, ...] = ()
    """One for each row of the areas table."""
    dsos: tuple[str, ...] = ()

    @cached_property
    def graph(self) -> Graph:
        group_of: dict[str | None, int] = {area: row for row, area in enumerate(self.areas)}
        groups = [group_of.get(node.area, NO_GROUP) for node in self.nodes]
        roots = (i for i, node in enumerate(self.nodes) if any(m.kind is MarkKind.SUPPLY for m in node.marks))
        root = next(roots, None) if self.view.dso else None
        return Graph.of(groups, ((edge.start, edge.end) for edge in self.edges), root)

    @cached_property
    def ends(self) -> np.ndarray:
        """The two nodes of each edge."""
        return np.array([(edge.start, edge.end) for edge in self.edges], dtype=np.intp).reshape(-1, 2)

    @cached_property
    def stored_points(self) -> Points:
        return np.array([node.place for node in self.nodes], dtype=float).reshape(-1, 2)

    @cached_property
    def _nodes_by_ref(self) -> dict[RowRef, tuple[int, ...]]:
        found: dict[RowRef, tuple[int, ...]] = {}
        for edge in self.edges:
            found.update(dict.fromkeys(edge.refs, (edge.start, edge.end)))
        for index, node in enumerate(self.nodes):
            found.update({ref: (index,) for mark in node.marks for ref in mark.refs})
        found.update({node.ref: (index,) for index, node in enumerate(self.nodes)})
        return found

    def has_same_network(self, other: Diagram) -> bool:
        return self.view == other.view and self.graph.same_as(other.graph)

    def nodes_at(self, ref: RowRef) -> tuple[int, ...]:
        """Where to look for a row: at itself, its ends, its bus or its buses. Empty if it is not shown."""
        if ref.table == "areas" and not self.view.of_areas:
            return tuple(np.flatnonzero(self.graph.groups == ref.row).tolist())
        return self._nodes_by_ref.get(ref, ())
