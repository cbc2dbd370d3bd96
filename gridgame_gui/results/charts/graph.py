"""A table of edges, laid out as a graph for the window and the report."""

import math
from dataclasses import dataclass

from gridgame_gui.results.detail import Chart, DetailTable
from gridgame_gui.results.formatting import column_decimals, is_number, quantity_text, unit_text
from gridgame_gui.results.money import MoneyScale

Place = tuple[float, float]


@dataclass(frozen=True)
class ChartEdge:
    """A labelled edge between two named nodes."""

    ends: tuple[str, str]
    label: str
    weight: float
    """The size of the edge's value against the largest, from 0 to 1."""


@dataclass(frozen=True)
class GraphChart:
    """A graph that is ready to draw, with a place for each node."""

    title: str
    places: dict[str, Place]
    edges: tuple[ChartEdge, ...]

    def along(self, edge: ChartEdge, part: float = 0.5) -> Place:
        (x, y), (other_x, other_y) = (self.places[end] for end in edge.ends)
        return (x + part * (other_x - x), y + part * (other_y - y))


def graph_of(table: DetailTable, chart: Chart, currency: str, scale: MoneyScale | None = None) -> GraphChart:
    table = scale.applied(table) if scale else table
    other_end, written = chart.y
    unit, decimals = unit_text(table.columns[written].unit, currency), column_decimals(table)[written]
    sizes = [abs(value) if is_number(value := row[written]) else 0.0 for row in table.rows]
    largest = max(sizes, default=0.0) or 1.0
    edges = tuple(
        ChartEdge(
            (str(row[chart.x]), str(row[other_end])),
            quantity_text(row[written], unit, decimals),
            size / largest,
        )
        for row, size in zip(table.rows, sizes, strict=True)
    )
    return GraphChart(unit_text(chart.title, currency), _places(edges), edges)


def _places(edges: tuple[ChartEdge, ...]) -> dict[str, Place]:
    """A Kamada–Kawai layout, the same for the same edges, with its longer side flat to suit a page."""
    import networkx as nx  # late, so that the window opens without it
    import numpy as np

    graph = nx.Graph(edge.ends for edge in edges)
    layout = nx.kamada_kawai_layout(graph) if graph and nx.is_connected(graph) else nx.circular_layout(graph)
    if len(layout) < 2:
        return dict.fromkeys(layout, (0.0, 0.0))
    points = np.array(list(layout.values()))
    turns = (
        np.array([[math.cos(a), math.sin(a)], [-math.sin(a), math.cos(a)]]) for a in np.radians(range(180))
    )
    flattest = min((points @ turn for turn in turns), key=lambda turned: round(np.ptp(turned[:, 1]), 3))
    return {name: (float(x), float(y)) for name, (x, y) in zip(layout, flattest, strict=True)}
