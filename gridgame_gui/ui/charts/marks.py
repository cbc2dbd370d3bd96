"""The bars, lines and cells of each kind of chart."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from gridgame_gui.results.charts.chart_data import ChartData, Series, step_points
from gridgame_gui.ui.charts.hover import HoverTexts
from gridgame_gui.ui.charts.legend import LegendEntry

SYMBOLS = ("o", "s", "t1", "d", "star", "t", "p", "+", "x", "t2", "h", "t3")
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)
_GROUP_WIDTH = 0.78
_MOST_LABELLED_CELLS = 150


def draw_bars(plot: Any, data: ChartData, hover: HoverTexts) -> list[LegendEntry]:
    is_stacked = data.chart.kind == "stacked_bars"
    count = len(data.x.categories or ())
    width = _GROUP_WIDTH if is_stacked else _GROUP_WIDTH / len(data.series)
    above, below = np.zeros(count), np.zeros(count)
    for position, series in enumerate(data.series):
        heights = np.array([y or 0.0 for _, y in series.points])
        lefts = np.arange(count) - _GROUP_WIDTH / 2 + (0 if is_stacked else position * width)
        bottoms = np.where(heights >= 0, above, below + heights)
        if is_stacked:
            above, below = above + heights.clip(min=0), below + heights.clip(max=0)
        colours = {"brushes": data.category_colours} if data.category_colours else {"brush": series.colour}
        across, along = (lefts, width * 0.94), (bottoms, abs(heights))
        (x0, wide), (y0, high) = (along, across) if data.is_sideways else (across, along)
        plot.addItem(pg.BarGraphItem(x0=x0, width=wide, y0=y0, height=high, pen=pg.mkPen(None), **colours))
        for (x, y), left, bottom in zip(series.points, lefts, bottoms, strict=True):
            if y is not None:
                area = (bottom, left, abs(y), width) if data.is_sideways else (left, bottom, width, abs(y))
                hover.areas.append((QRectF(*area), _reading(data, series, x, y)))
    plot.addItem(pg.InfiniteLine(0, angle=90 * data.is_sideways, pen=plot.getAxis("bottom").pen()))
    return [LegendEntry(series.name, QColor(series.colour)) for series in data.series]


def draw_curves(plot: Any, data: ChartData, hover: HoverTexts) -> list[LegendEntry]:
    kind, entries = data.chart.kind, []
    for position, series in enumerate(data.series):
        known = [(x, y) for x, y in series.points if y is not None]
        if not known:
            continue
        line = Qt.PenStyle.NoPen if kind == "points" else _DASHES[data.dash_of(position)]
        symbol = SYMBOLS[position % len(SYMBOLS)] if data.is_marked(series) else None
        xs, ys = np.array(step_points(series.points) if kind == "steps" else series.points, dtype=float).T
        if kind == "steps":
            hover.areas += [
                (QRectF(x, y, next_x - x, 0).normalized(), _reading(data, series, x, y))
                for (x, y), (next_x, _) in pairwise(series.points)
                if y is not None
            ]
        pen = pg.mkPen(series.colour, width=3 if kind == "steps" else 2, style=line)
        plot.addItem(pg.PlotCurveItem(xs, ys, pen=pen, connect="finite", antialias=True))
        if symbol:
            size = 9 if kind == "points" else 7
            plot.addItem(
                pg.ScatterPlotItem(pos=known, symbol=symbol, size=size, brush=series.colour, pen=None)
            )
        hover.points += [(x, y, _reading(data, series, x, y)) for x, y in known]
        entries.append(LegendEntry(series.name, QColor(series.colour), symbol, line))
    return entries


def draw_heat_map(plot: Any, data: ChartData, hover: HoverTexts) -> list[LegendEntry]:
    cells = [
        (x, row, y, series)
        for row, series in enumerate(data.series)
        for x, y in series.points
        if y is not None
    ]
    xs, rows, values = np.array([cell[:3] for cell in cells]).T
    low, high = values.min(), values.max()
    scale = pg.colormap.get("viridis")

    def colour(value: float) -> QColor:
        shade: QColor = scale.mapToQColor(float((value - low) / (high - low)) if high > low else 0.5)
        return shade

    brushes = [colour(value) for value in values]
    plot.addItem(pg.BarGraphItem(x=xs, y=rows, width=0.97, height=0.95, brushes=brushes, pen=pg.mkPen(None)))
    for (x, row, value, series), brush in zip(cells, brushes, strict=True):
        hover.areas.append((QRectF(x - 0.5, row - 0.5, 1, 1), _reading(data, series, x, value)))
        if len(cells) <= _MOST_LABELLED_CELLS and xs.max() < 8:
            label = pg.TextItem(data.y.text(value), "k" if brush.greenF() > 0.6 else "w", anchor=(0.5, 0.5))
            label.setPos(x, row)
            plot.addItem(label, ignoreBounds=True)
    steps = np.linspace(low, high, 5 if high > low else 1)
    return [LegendEntry(data.y.text(float(value)), colour(value)) for value in steps]


def _reading(data: ChartData, series: Series, x: float, y: float) -> str:
    place = data.x.text(x)
    if data.x.title:
        place = f"{data.x.title}: {place}"
    return f"{place}\n{series.name}: {data.y.text(y)}"
