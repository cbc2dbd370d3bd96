"""A `Chart` of the kind "graph": operators as nodes, with a value written on each edge."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt

from gridgame_gui.results.charts.graph import Graph, Place
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.widgets.theme import muted_colour, operator_colour


class GraphView(PlotFrame):
    def __init__(self, graph: Graph, players: Sequence[str]) -> None:
        super().__init__()
        self.graph, self._players = graph, players
        self.title.setText(graph.title)
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)
        self.redraw()

    def draw(self) -> None:
        graph = self.graph
        for edge in graph.edges:
            style = Qt.PenStyle.SolidLine if edge.weight else Qt.PenStyle.DashLine
            xs, ys = zip(*(graph.places[end] for end in edge.ends), strict=True)
            pen = pg.mkPen(muted_colour(), width=1 + 4 * edge.weight, style=style)
            self.plot.addItem(pg.PlotCurveItem(list(xs), list(ys), pen=pen, antialias=True))
            self.hover.points.append((*graph.along(edge), f"{' – '.join(edge.ends)}: {edge.label}"))
        for edge in graph.edges:
            self._write(edge.label, graph.along(edge))
        for name, place in graph.places.items():
            self._write(name, place, border=pg.mkPen(operator_colour(name, self._players), width=3))

    def fit(self) -> None:
        xs, ys = ((min(values), max(values)) for values in zip(*self.graph.places.values(), strict=True))
        self.plot.vb.setRange(xRange=xs, yRange=ys if ys[1] - ys[0] > 0.1 else (-1, 1), padding=0.12)

    def _write(self, text: str, place: Place, border: object = None) -> None:
        ink, paper = self.palette().text().color(), self.palette().base().color()
        label = pg.TextItem(text, ink, anchor=(0.5, 0.5), fill=paper, border=border)
        label.setPos(*place)
        self.plot.addItem(label)
