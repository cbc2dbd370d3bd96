"""The triangle of three players' splits, with the core and each rule's point."""

import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QFrame, QGraphicsPolygonItem, QHBoxLayout, QScrollArea, QWidget

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.agreement.sentences import result_scale
from gridgame_gui.results.charts.graph import Place
from gridgame_gui.results.charts.palette import other_colour
from gridgame_gui.results.charts.triangle import CORNERS, Triangle
from gridgame_gui.results.formatting import members_label
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import caveat_lines, rule_label
from gridgame_gui.results.tables.measures import splits
from gridgame_gui.results.verdict import split_verdict
from gridgame_gui.ui.charts.chart_view import SYMBOLS
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.charts.legend import LegendEntry
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import footnote
from gridgame_gui.ui.widgets.theme import muted_colour, operator_colour

_CORNER_ANCHORS = ((0.2, -0.1), (0.8, -0.1), (0.5, 1.1))
_CORE_ALPHA = 42  # of 255: the points inside the core show through
_POINT_SIZE = 11
_SAME_PLACE = 1e-4  # of the triangle's side: splits this close hide each other
_GROWTH, _MOST_GROWTHS = 9, 3  # a covered point grows by so many pixels, at most so many times


class TriangleView(PlotFrame):
    """A plot of the triangle, or a close-up that is stretched to fill it, since a core is often a sliver."""

    split_clicked = Signal(object)
    """Carries the amounts, by player, at the place that was clicked."""

    def __init__(
        self,
        result: Result,
        triangle: Triangle,
        allocations: Sequence[Allocation],
        *,
        is_close_up: bool = False,
    ) -> None:
        super().__init__(is_legend_beside=True, has_axes=False)
        self._result, self._triangle, self._is_close_up = result, triangle, is_close_up
        self._scale = result_scale(result).exact
        self.title.setText("Close-up, stretched to fit" if is_close_up else triangle.title)
        self.plot.setAspectLocked(not is_close_up)
        self.canvas.scene().sigMouseClicked.connect(self._report_click)
        self.show_splits(allocations)

    def show_splits(self, allocations: Sequence[Allocation]) -> None:
        placed = ((allocation, self._triangle.place_of(allocation.amounts)) for allocation in allocations)
        self._points = [(allocation, place) for allocation, place in placed if place]
        self.redraw()

    def draw(self) -> None:
        self.add_line([*CORNERS, CORNERS[0]], pg.mkPen(muted_colour(), width=1.2))
        players = self._triangle.players
        for player, corner, anchor in zip(players, CORNERS, _CORNER_ANCHORS, strict=True):
            name = self.fontMetrics().elidedText(player, Qt.TextElideMode.ElideRight, 90)
            label = pg.TextItem(f"All gain to {name}", self.palette().text().color(), anchor=anchor)
            label.setPos(*corner)
            if not self._is_close_up:
                self.plot.addItem(label)
            self._add_point(corner, "o", 7, operator_colour(player, players))
        self.legend.set_entries([*self._draw_core(), *self._draw_limits(), *self._draw_splits()])

    def fit(self) -> None:
        places = [place for _, place in self._points]
        shown = self._triangle.close_up(places) if self._is_close_up else [*CORNERS, *places]
        xs, ys = ((min(values), max(values)) for values in zip(*shown, strict=True))
        self.plot.vb.setRange(xRange=xs, yRange=ys, padding=0 if self._is_close_up else 0.15)

    def text_at(self, place: QPointF) -> str:
        amounts = self._triangle.amounts_at((place.x(), place.y()))
        return super().text_at(place) or amounts_text(amounts, self._scale)

    def _draw_core(self) -> list[LegendEntry]:
        core, shade = self._triangle.core, self.palette().text().color()
        if not core:
            return []
        shade.setAlpha(_CORE_ALPHA)
        if len(core) == 1:
            self._add_point(core[0], "o", 34, shade)
        elif len(core) == 2:
            self.add_line(core, pg.mkPen(shade, width=9))
        else:
            region = QGraphicsPolygonItem(QPolygonF([QPointF(*corner) for corner in core]))
            region.setBrush(shade)
            region.setPen(pg.mkPen(self.palette().text().color()))
            self.plot.addItem(region)
        return [LegendEntry(self._triangle.core_title, shade)]

    def _draw_limits(self) -> list[LegendEntry]:
        entries = []
        for limit in self._triangle.limits:
            colour = operator_colour(limit.third, self._triangle.players)
            self.add_line(limit.ends, pg.mkPen(colour, width=1.5, style=Qt.PenStyle.DashLine))
            name = f"{members_label(limit.pair)} would leave"
            entries.append(LegendEntry(name, colour, None, Qt.PenStyle.DashLine))
        return entries

    def _draw_splits(self) -> list[LegendEntry]:
        entries = []
        for position, (allocation, place) in enumerate(self._points):
            # Where rules agree, the earlier ones are drawn larger, so that each still shows.
            covering = sum(math.dist(place, later) < _SAME_PLACE for _, later in self._points[position + 1 :])
            colour, symbol = QColor(other_colour(position)), SYMBOLS[position % len(SYMBOLS)]
            size = _POINT_SIZE + _GROWTH * min(covering, _MOST_GROWTHS)
            self._add_point(place, symbol, size, colour)
            if allocation.rule == self._result.agreed_rule:
                ring = pg.mkPen(self.palette().text().color(), width=2)
                self.plot.addItem(pg.ScatterPlotItem(pos=[place], size=size + _GROWTH, brush=None, pen=ring))
            verdict = (
                split_verdict(allocation.stability, self._result, self._scale) if allocation.stability else ""
            )
            amounts = amounts_text(allocation.amounts, self._scale)
            self.hover.points.append((*place, f"{rule_label(allocation)}: {amounts}. {verdict}"))
            entries.append(LegendEntry(rule_label(allocation), colour, symbol))
        return entries

    def _add_point(self, place: Place, symbol: str, size: int, colour: QColor) -> None:
        edge = pg.mkPen(self.palette().base().color(), width=0.6)
        self.plot.addItem(pg.ScatterPlotItem(pos=[place], symbol=symbol, size=size, brush=colour, pen=edge))

    def _report_click(self, click: Any) -> None:
        if click.button() == Qt.MouseButton.LeftButton and not click.double():
            place = self.plot.vb.mapSceneToView(click.scenePos())
            self.split_clicked.emit(self._triangle.amounts_at((place.x(), place.y())))


class TrianglePage(QScrollArea):
    """The "Core triangle" page. Where the core is too small to read, a close-up stands beside the whole."""

    def __init__(self, result: Result, triangle: Triangle) -> None:
        super().__init__(widgetResizable=True)
        allocations = splits(result)
        self.view = TriangleView(result, triangle, allocations)
        plots = QHBoxLayout()
        plots.addWidget(self.view, 2)
        self.close_up = None
        if triangle.needs_close_up:
            self.close_up = TriangleView(result, triangle, allocations, is_close_up=True)
            plots.addWidget(self.close_up, 3)
            self.view.legend.hide()  # the close-up has the same one
        content = QWidget()
        self.setFrameShape(QFrame.Shape.NoFrame)
        layout = column_of(content)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.addLayout(plots, 1)
        ring = " The agreed split has a ring round it." if result.agreed_rule else ""
        layout.addWidget(
            footnote("\n".join((triangle.reading(allocations) + ring, *caveat_lines(allocations))))
        )
        self.setWidget(content)


def amounts_text(amounts: dict[str, float], scale: MoneyScale) -> str:
    return ", ".join(f"{player} {scale.text(amount)}" for player, amount in amounts.items())
