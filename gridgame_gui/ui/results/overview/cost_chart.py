"""Each player's cost today against its final cost, with its gain beside them on a scale of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from gridgame_gui.results.agreement.tables import ACCOUNT_COLUMNS
from gridgame_gui.results.charts.chart_data import Axis
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import PERCENT, exact_decimals, number_text, value_text, with_basis
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.charts.legend import LegendEntry
from gridgame_gui.ui.widgets.theme import good_colour

_TODAY, _FINAL, _GAIN = (ACCOUNT_COLUMNS[at].title for at in (0, 3, 4))
_TODAY_COLOUR, _GAIN_COLOUR = "#9AA0A8", "#44AA99"
_BARS_HEIGHT = 0.66  # of a row
_FEWEST_ROWS = 3  # there is room for so many, so that a lone bar does not fill the plot
_COSTS_END, _GAINS_START, _GAINS_END = 0.5, 0.6, 0.83  # of the width; percentages follow the gains
_LONGEST_NAME = 16  # characters


@dataclass(frozen=True)
class _Panel:
    """A stretch of the plot's width, and the series that share its scale."""

    start: float
    end: float
    series: dict[str, list[float]]

    @property
    def bounds(self) -> tuple[float, float]:
        values = [0.0, *(value for values in self.series.values() for value in values)]
        return (min(values), max(values)) if any(values) else (0.0, 1.0)

    def place(self, value: float) -> float:
        low, high = self.bounds
        return self.start + (self.end - self.start) * (value - low) / (high - low)

    def ticks(self) -> list[float]:
        """Zero, and a round figure near the end of the longest bar."""
        far = max(self.bounds, key=abs)
        power = 10.0 ** math.floor(math.log10(abs(far)))
        return [0.0, math.trunc(far / power) * power]


class CostChart(PlotFrame):
    """Bars for the players in a table of accounts. A gain of 1% would be lost on the scale of the costs."""

    def __init__(self, players: Sequence[str], scale: MoneyScale, time_basis: str) -> None:
        super().__init__()
        self._players, self._scale, self._time_basis = players, scale, time_basis
        self._names: list[str] = []
        self.panels: list[_Panel] = []
        self.set_plot_height(4 * self.fontMetrics().height())
        self.plot.setContentsMargins(0, 0, 6, 0)
        self.plot.vb.invertY(True)

    def show_accounts(self, accounts: DetailTable) -> None:
        rows = [row for row in accounts.rows[:-1] if row[0] in self._players]
        self._names = [str(row[0]) for row in rows]
        figures = {
            column.title: [float(row[at] or 0) for row in rows]
            for at, column in enumerate(accounts.columns)
            if at
        }
        costs = {title: figures[title] for title in (_TODAY, _FINAL) if title in figures}
        if _GAIN not in figures:
            title, self.panels = _FINAL, [_Panel(0.02, 0.96, costs)]
        elif not any(costs.get(_TODAY, ())):
            title, self.panels = _GAIN, [_Panel(0.02, 0.96, {_GAIN: figures[_GAIN]})]
        else:
            title = "Costs"
            self.panels = [
                _Panel(0.02, _COSTS_END, costs),
                _Panel(_GAINS_START, _GAINS_END, {_GAIN: figures[_GAIN]}),
            ]
        self.title.setText(f"{with_basis(title, self._time_basis)} ({self._scale.unit})")
        self.redraw()

    def draw(self) -> None:
        names = (name if len(name) <= _LONGEST_NAME else f"{name[:8]}…{name[-7:]}" for name in self._names)
        self.plot.getAxis("left").describe(Axis("", "", 0, tuple(names)))
        colours = {_TODAY: QColor(_TODAY_COLOUR), _FINAL: good_colour(), _GAIN: QColor(_GAIN_COLOUR)}
        for panel in self.panels:
            self._draw_panel(panel, colours)
        ticks = [
            (panel.place(tick), self._tick_text(tick)) for panel in self.panels for tick in panel.ticks()
        ]
        self.plot.getAxis("bottom").setTicks([ticks])
        self.plot.getAxis("bottom").setStyle(tickLength=3)
        if len(self.panels) > 1:
            self._write_percentages(*self.panels)
            titles = {_TODAY: _TODAY, _FINAL: _FINAL, _GAIN: "Gain, on its own scale"}
            self.legend.set_entries([LegendEntry(title, colours[key]) for key, title in titles.items()])

    def fit(self) -> None:
        spare = max(_FEWEST_ROWS - len(self._names), 0) / 2
        self.plot.vb.setRange(xRange=(0, 1), yRange=(-0.5 - spare, len(self._names) - 0.5 + spare), padding=0)

    def _draw_panel(self, panel: _Panel, colours: dict[str, QColor]) -> None:
        zero, height = panel.place(0), _BARS_HEIGHT / len(panel.series)
        for position, (title, values) in enumerate(panel.series.items()):
            tops = [row - _BARS_HEIGHT / 2 + position * height for row in range(len(values))]
            widths = [panel.place(value) - zero for value in values]
            bars = {"x0": zero, "width": widths, "y0": tops, "height": height}
            self.plot.addItem(pg.BarGraphItem(**bars, brush=colours[title], pen=pg.mkPen(None)))
            for name, value, top, width in zip(self._names, values, tops, widths, strict=True):
                text = f"{name}\n{title}: {self._scale.exact.text(value)}"
                self.hover.areas.append((QRectF(zero, top, width, height).normalized(), text))
        self.plot.addItem(pg.InfiniteLine(zero, pen=self.plot.getAxis("bottom").pen()))

    def _write_percentages(self, costs: _Panel, gains: _Panel) -> None:
        for row, (today, gain) in enumerate(zip(costs.series[_TODAY], gains.series[_GAIN], strict=True)):
            if round(today, self._scale.exact.decimals) and abs(gain / today) < 10:
                text = value_text(round(gain, self._scale.exact.decimals) / abs(today), PERCENT, 1)
                label = pg.TextItem(text, self.palette().text().color(), anchor=(0, 0.5))
                label.setPos(gains.place(max(gain, 0)), row)
                self.plot.addItem(label, ignoreBounds=True)

    def _tick_text(self, tick: float) -> str:
        return number_text(tick / self._scale.factor, exact_decimals([tick / self._scale.factor]))
