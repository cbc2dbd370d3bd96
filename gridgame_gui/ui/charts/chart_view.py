"""A `Chart` that has axes: bars, curves or a heat map."""

from collections.abc import Sequence

import pyqtgraph as pg

from gridgame_gui.results.charts.chart_data import Axis, chart_data
from gridgame_gui.results.detail import Chart, DetailTable
from gridgame_gui.results.formatting import PERCENT, heading
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.charts.marks import draw_bars, draw_curves, draw_heat_map

_DRAW = {"bars": draw_bars, "stacked_bars": draw_bars, "heat_map": draw_heat_map}
_FEWEST_SLOTS = 3
_GRID_ALPHA = 45


class ChartView(PlotFrame):
    """A series named after one of `players` takes that operator's colour."""

    def __init__(self, table: DetailTable, chart: Chart, currency: str, players: Sequence[str] = ()) -> None:
        super().__init__()
        self._currency, self._players = currency, players
        self.show_chart(table, chart)

    def show_chart(self, table: DetailTable, chart: Chart) -> None:
        self.data = data = chart_data(table, chart, self._currency, self._players)
        self._bottom, self._left = (data.y, data.x) if data.is_sideways else (data.x, data.y)
        if chart.kind == "heat_map":
            rows = tuple(series.name for series in data.series)
            self._left = Axis(heading(table.columns[chart.y[0]], self._currency), "", 0, rows)
        line = self.fontMetrics().height()
        row_height = max(line + 4, min(4 * data.bars_in_a_group + 5, 40) if data.is_sideways else 0)
        self.set_plot_height(max(len(self._left.categories or ()) * row_height + 3 * line, 16 * line))
        self.title.setText(data.chart.title)
        self.redraw()

    def draw(self) -> None:
        data = self.data
        self.plot.vb.invertY(self._left.categories is not None)  # names read from the top down
        for side, axis in (("bottom", self._bottom), ("left", self._left)):
            item = self.plot.getAxis(side)
            item.describe(axis)
            item.setGrid(_GRID_ALPHA if axis.categories is None else False)
            item.setZValue(-1000)
        if data.is_empty:
            self.plot.addItem(
                pg.TextItem("Nothing to draw", self.palette().text().color(), anchor=(0.5, 0.5))
            )
            self.legend.set_entries(())
            return
        entries = _DRAW.get(data.chart.kind, draw_curves)(self.plot, data, self.hover)
        self.legend.set_entries(entries if data.needs_legend else ())

    def fit(self) -> None:
        if self.data.is_empty:
            self.plot.vb.setRange(xRange=(-1, 1), yRange=(-1, 1))
            return
        x_bounds, y_bounds = self._bounds()
        fewest = 1 if self.data.chart.kind == "heat_map" else _FEWEST_SLOTS
        ranges = (_range(self._bottom, *x_bounds, fewest), _range(self._left, *y_bounds, 1))
        self.plot.vb.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def _bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """From the data, because pyqtgraph's own bounds depend on the zoom."""
        xs = [x for x, _, _ in self.hover.points]
        ys = [y for _, y, _ in self.hover.points]
        for area, _ in self.hover.areas:
            xs += (area.left(), area.right())
            ys += (area.top(), area.bottom())
        return (min(xs), max(xs)), (min(ys), max(ys))


def _range(axis: Axis, low: float, high: float, fewest_slots: int) -> tuple[float, float]:
    if axis.categories is not None:
        count = len(axis.categories)
        spare = max(fewest_slots - count, 0) / 2
        return -0.5 - spare, count - 0.5 + spare
    finest = 10.0**-axis.decimals / (100 if axis.unit == PERCENT else 1)
    # A flat curve is drawn flat, not blown up into its rounding noise.
    margin = 0.04 * (high - low) if high - low >= finest else max(abs(high) * 0.05, 10 * finest)
    return low - margin, high + margin
