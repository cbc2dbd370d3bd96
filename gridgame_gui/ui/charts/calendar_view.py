"""Draws a `Calendar` as one image, in which a period is chosen with the mouse or the keys."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QGraphicsEllipseItem

from gridgame_gui.results.charts.calendar import BLANK, calendar_of
from gridgame_gui.results.charts.chart_data import Axis
from gridgame_gui.results.detail import Chart, DetailTable
from gridgame_gui.results.formatting import quantity_text
from gridgame_gui.ui.charts.frame import PlotFrame
from gridgame_gui.ui.charts.legend import LegendEntry
from gridgame_gui.ui.widgets.theme import is_dark

_Key = Qt.Key
_MOVES: dict[int, tuple[int, int]] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
    _Key.Key_PageUp: (-30, 0),
    _Key.Key_PageDown: (30, 0),
    _Key.Key_Home: (-(10**6), 0),
    _Key.Key_End: (10**6, 0),
}
_OPENING_KEYS = (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Space)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_ROUND_COUNTS = (1, 2, 3, 4, 6, 8, 12, 24, 48, 96, 180, 360)  # of periods between labels: they divide a day
_RING_PIXELS = 15


class CalendarView(PlotFrame):
    """Days from left to right, and the time of day from the top down. A ring marks the current period."""

    opened = Signal(int)
    """Carries the table's row of the period that was clicked, or chosen with Enter."""
    moved = Signal(str)
    """Carries what there is to say of the place that the keys have moved to."""

    ZOOM_HELP = "Drag a box on it to zoom; Esc shows it all."

    def __init__(self, table: DetailTable, chart: Chart, currency: str) -> None:
        super().__init__()
        self.calendar = calendar_of(table, chart, currency)
        self._table, self._chart = table, chart
        self.cell: tuple[int, int] | None = None
        """The current day and time, as positions in the calendar."""
        self._ring = QGraphicsEllipseItem(-_RING_PIXELS / 2, -_RING_PIXELS / 2, _RING_PIXELS, _RING_PIXELS)
        self._ring.setFlag(QGraphicsEllipseItem.GraphicsItemFlag.ItemIgnoresTransformations)
        self._ring.setPen(pg.mkPen("#E6007E", width=2.5))  # unlike every band, in both themes
        self._ring.setZValue(1)
        self._ring.hide()
        self.canvas.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.setAccessibleName(self.calendar.title)
        self.canvas.installEventFilter(self)
        self.setFocusProxy(self.canvas)
        self.canvas.scene().sigMouseClicked.connect(self._open_clicked)
        days, times = self.calendar.rows.shape
        self.plot.vb.invertY(True)
        self.plot.vb.setLimits(xMin=0, xMax=days, yMin=0, yMax=times, minXRange=1, minYRange=1)
        self.plot.vb.sigRangeChanged.connect(self._label_axes)
        self.plot.vb.sigResized.connect(self._label_axes)
        self.title.setText(self.calendar.title)
        self.redraw()

    def draw(self) -> None:
        calendar = self.calendar
        colours = [QColor(band.dark if is_dark() else band.light) for band in calendar.bands]
        channels = np.array([colour.getRgb() for colour in (*colours, QColor(0, 0, 0, 0))], dtype=np.uint8)
        bands = np.where(calendar.rows == BLANK, len(colours), calendar.band_of_row[calendar.rows])
        self.plot.addItem(pg.ImageItem(channels[bands], axisOrder="col-major", levels=(0, 255)))
        self.plot.addItem(self._ring, ignoreBounds=True)
        self.plot.getAxis("left").describe(Axis("", "", 0, calendar.times))
        self.legend.set_entries(
            [LegendEntry(band.label, colour) for band, colour in zip(calendar.bands, colours, strict=True)]
        )
        self._label_axes()

    def fit(self) -> None:
        self.plot.vb.setRange(QRectF(0, 0, *self.calendar.rows.shape), padding=0)

    def text_at(self, place: QPointF) -> str:
        cell = self._cell_at(place)
        return self._text_of(cell) if cell else ""

    def mark(self, row: int) -> None:
        """Makes the period in that row of the table the current one."""
        day, time = np.argwhere(self.calendar.rows == row)[0].tolist()
        self._move_to(day, time)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in _MOVES:
            (day, time), (across, down) = (self.cell, _MOVES[event.key()]) if self.cell else ((0, 0), (0, 0))
            self._move_to(day + across, time + down)
        elif event.key() in _OPENING_KEYS and self.cell:
            self._open(self.cell)
        elif event.key() == _Key.Key_Escape:
            self.fit()
        else:
            return False
        return True

    def _cell_at(self, place: QPointF) -> tuple[int, int] | None:
        is_shown = self.plot.vb.viewRect().contains(place)
        (days, times), day, time = self.calendar.rows.shape, math.floor(place.x()), math.floor(place.y())
        return (day, time) if is_shown and 0 <= day < days and 0 <= time < times else None

    def _text_of(self, cell: tuple[int, int]) -> str:
        calendar, row = self.calendar, self.calendar.rows[cell]
        day = calendar.days[cell[0]].item()
        if row == BLANK:
            return f"{_WEEKDAYS[day.weekday()]} {day} {calendar.times[cell[1]]}\nNo period, or left out"
        value = quantity_text(float(calendar.values[row]), calendar.unit, max(calendar.decimals, 2))
        start = self._table.rows[row][self._chart.x]
        return f"{_WEEKDAYS[day.weekday()]} {start}\n{self._chart.y_title}: {value}"

    def _move_to(self, day: int, time: int) -> None:
        days, times = self.calendar.rows.shape
        self.cell = day, time = min(max(day, 0), days - 1), min(max(time, 0), times - 1)
        self._ring.setPos(day + 0.5, time + 0.5)
        self._ring.show()
        if not (view := self.plot.vb.viewRect()).contains(self._ring.pos()):
            view.moveCenter(self._ring.pos())
            self.plot.vb.setRange(view, padding=0)
        self.canvas.setAccessibleDescription(text := self._text_of(self.cell).replace("\n", ". "))
        self.moved.emit(text)

    def _open_clicked(self, click: Any) -> None:
        cell = self._cell_at(self.plot.vb.mapSceneToView(click.scenePos()))
        if cell and click.button() == Qt.MouseButton.LeftButton and not click.double():
            self._move_to(*cell)
            self._open(cell)

    def _open(self, cell: tuple[int, int]) -> None:
        if (row := int(self.calendar.rows[cell])) != BLANK:
            self.opened.emit(row)

    def _label_axes(self) -> None:
        view, metrics, times = self.plot.vb.viewRect(), self.fontMetrics(), self.calendar.times
        least = 1.3 * metrics.height() * view.height() / max(self.plot.vb.height(), 1)
        every = next((count for count in _ROUND_COUNTS if count >= least), len(times))
        ticks = [(at + 0.5, times[at]) for at in range(0, len(times), every)]
        self.plot.getAxis("left").setTicks([ticks])
        room = metrics.horizontalAdvance("2025-12-31") + 20
        least = room * view.width() / max(self.plot.vb.width(), 1)
        self.plot.getAxis("bottom").setTicks([_day_ticks(self.calendar.days, least)])


def _day_ticks(days: np.ndarray, least: float) -> list[tuple[float, str]]:
    """Dates that are at least so many days apart, or else months, each under its middle."""
    if least <= 14:
        every = math.ceil(least) if least <= 4 else 7 * math.ceil(least / 7)
        return [(at + 0.5, str(days[at])) for at in range(0, len(days), max(every, 1))]
    months, firsts, counts = np.unique(days.astype("datetime64[M]"), return_index=True, return_counts=True)
    ticks: list[tuple[float, str]] = []
    for month, middle in zip(months, (firsts + counts / 2).tolist(), strict=True):
        if not ticks or middle - ticks[-1][0] >= 0.65 * least:  # a month is shorter to write than a date
            ticks.append((middle, str(month)))
    return ticks
