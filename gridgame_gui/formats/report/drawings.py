"""The core triangle and graphs of areas, as native scatter charts without axes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from openpyxl.chart import ScatterChart
from openpyxl.chart._chart import ChartBase
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties

from gridgame_gui.formats.report import charts
from gridgame_gui.formats.report.charts import ChartCells, line, marker
from gridgame_gui.formats.report.outline import TrianglePlot
from gridgame_gui.results.charts.graph import GraphChart, Place
from gridgame_gui.results.charts.palette import colours_for, other_colour, series_colour
from gridgame_gui.results.charts.triangle import CORNERS
from gridgame_gui.results.formatting import members_label

_PlaceOrGap = Place | tuple[None, None]
DRAWING_HEIGHT = 270  # points
_TRIANGLE_WIDTH, _PLOT_HEIGHT = 0.6, 0.86  # fractions of the chart; the rest holds the legend and the title
_HATCH_LINES, _MOST_HATCH_LINES = 40, 500  # in the height shown, and in all; each adds points to the file
_LABEL_ROOM = 1.25  # the axes span this much more than the points, so that the corners' labels fit
_INK, _GREY = "333333", "A8ADB4"


def triangle_chart(plot: TrianglePlot, cells: ChartCells, width: float) -> ChartBase:
    triangle, drawing = plot.triangle, _Drawing(cells)
    drawing.add_line("Nobody worse off", [*CORNERS, CORNERS[0]], line(_GREY, 1))
    for position, (player, corner) in enumerate(zip(triangle.players, CORNERS, strict=True)):
        mark = marker("circle", series_colour(position), 5)
        side = None if plot.is_close_up else "bbt"[position]  # below the lower corners, on top of the third
        drawing.add_point(f"All gain to {player}", corner, mark, side)
    box = triangle.close_up([*plot.points.values()]) if plot.is_close_up else None
    shown_height = box[1][1] - box[0][1] if box else 1
    if len(triangle.core) > 2:
        hatching = _hatching(triangle.core, shown_height / _HATCH_LINES)
        drawing.add_line("Hatching", hatching, line("C8CCD2", 0.5))
    unlisted = len(drawing.chart.series)
    for limit in triangle.limits:
        colour = series_colour(triangle.players.index(limit.third))
        drawing.add_line(f"{members_label(limit.pair)} would leave", limit.ends, line(colour, 1.25, "dash"))
    if len(triangle.core) == 1:
        drawing.add_point(triangle.core_title, triangle.core[0], marker("circle", _INK, 13))
    elif triangle.core:
        drawing.add_line(triangle.core_title, [*triangle.core, triangle.core[0]], line(_INK, 2))
    for position, (label, place) in enumerate(plot.points.items()):
        symbol = charts.MARKERS[(position + position // 8) % len(charts.MARKERS)]
        drawing.add_point(label, place, marker(symbol, other_colour(position), 7))

    chart = drawing.chart
    charts.style_chart(chart, "Close-up, stretched to fit" if plot.is_close_up else triangle.title)
    assert chart.legend is not None
    chart.legend.position = "r"
    chart.legend.legendEntry = [LegendEntry(index, delete=True) for index in range(unlisted)]
    drawing.frame([*CORNERS, *plot.points.values()], width)
    if box:
        drawing.show_box(*box)
    return chart


def graph_chart(graph: GraphChart, players: Sequence[str], cells: ChartCells) -> ChartBase:
    drawing = _Drawing(cells)
    gap = 0.1 if len(graph.places) <= 4 else 0.15  # the part of an edge left clear each side of its label
    for edge in graph.edges:
        look = line(_GREY, 0.75 + 2.5 * edge.weight, None if edge.weight else "dash")
        start, before, after, end = (graph.along(edge, part) for part in (0, 0.5 - gap, 0.5 + gap, 1))
        drawing.add_line(" – ".join(edge.ends), [start, before, (None, None), after, end], look)
        drawing.add_point(edge.label, graph.along(edge), Marker("none"), named_at="ctr")
    colours = colours_for([*graph.places], players)
    for (name, place), colour in zip(graph.places.items(), colours, strict=True):
        drawing.add_point(name, place, marker("circle", colour, 12), named_at="t" if place[1] >= 0 else "b")
    charts.style_chart(drawing.chart, graph.title, has_legend=False)
    xs, ys = zip(*graph.places.values(), strict=True)
    drawing.show_box((min(xs) - 0.25, min(ys) - 0.2), (max(xs) + 0.25, max(ys) + 0.2))
    return drawing.chart


def _hatching(corners: Sequence[Place], spacing: float) -> list[Place]:
    """A line that goes to and fro across a polygon, since a scatter chart cannot fill a shape."""
    low, high = min(y for _, y in corners), max(y for _, y in corners)
    places, count = [], min(max(round((high - low) / spacing), 2), _MOST_HATCH_LINES)
    for step in range(1, count):
        y = low + (high - low) * step / count
        edges = (edge for edge in pairwise([*corners, corners[0]]) if (edge[0][1] < y) != (edge[1][1] < y))
        xs = (x0 + (x1 - x0) * (y - y0) / (y1 - y0) for (x0, y0), (x1, y1) in edges)
        places += [(x, y) for x in sorted(xs, reverse=step % 2 == 0)]
    return places


class _Drawing:
    def __init__(self, cells: ChartCells) -> None:
        self._cells = cells
        self.chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
        for axis in (self.chart.x_axis, self.chart.y_axis):
            axis.delete, axis.majorGridlines = True, None

    def add_line(self, name: str, places: Sequence[_PlaceOrGap], look: LineProperties) -> None:
        self._add(name, places, GraphicalProperties(ln=look), Marker("none"))

    def add_point(self, name: str, place: Place, mark: Marker, named_at: Any = None) -> None:
        series = self._add(name, [place], charts.no_line(), mark)
        if named_at:
            series.dLbls = labels = DataLabelList(
                dLblPos=named_at, showSerName=True, txPr=charts.font(9, is_bold=True)
            )
            labels.showVal = labels.showCatName = labels.showLegendKey = False
            labels.showPercent = labels.showBubbleSize = False

    def frame(self, places: Sequence[Place], width: float) -> None:
        """Scales both axes alike, so that the triangle keeps its shape beside its legend."""
        area = ManualLayout("inner", "edge", "edge", x=0.02, y=0.11, w=_TRIANGLE_WIDTH, h=_PLOT_HEIGHT)
        self.chart.layout = Layout(area)
        sizes = (_TRIANGLE_WIDTH * width, _PLOT_HEIGHT * DRAWING_HEIGHT)
        ranges = [(min(values), max(values)) for values in zip(*places, strict=True)]
        scale = _LABEL_ROOM * max(
            (high - low) / size for (low, high), size in zip(ranges, sizes, strict=True)
        )
        for axis, ends, size in zip((self.chart.x_axis, self.chart.y_axis), ranges, sizes, strict=True):
            middle, half = sum(ends) / 2, scale * size / 2
            axis.scaling.min, axis.scaling.max = middle - half, middle + half

    def show_box(self, low: Place, high: Place) -> None:
        for axis, least, most in zip((self.chart.x_axis, self.chart.y_axis), low, high, strict=True):
            axis.scaling.min, axis.scaling.max = least, most

    def _add(
        self, name: str, places: Sequence[_PlaceOrGap], look: GraphicalProperties, mark: Marker
    ) -> XYSeries:
        xs, ys = (self._cells.write_hidden(name, values) for values in zip(*places, strict=True))
        series = XYSeries(
            xVal=xs.as_x_values(), yVal=ys.as_values(), tx=charts.series_name(name), spPr=look, smooth=False
        )
        series.marker = mark
        self.chart.series.append(series)
        return series
