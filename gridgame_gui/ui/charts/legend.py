"""A legend that stands under or beside its plot, and so hides no data."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

_KEY_WIDTH = 22
_GAP = 14
_LONGEST_NAME = 320  # pixels; a longer one is elided


@dataclass(frozen=True)
class LegendEntry:
    """A series' name, with the symbol and line that it is drawn with."""

    name: str
    colour: QColor
    symbol: str | None = "s"
    """The name of a pyqtgraph scatter symbol, or None for a line alone."""
    line: Qt.PenStyle = Qt.PenStyle.NoPen


class PlotLegend(QWidget):
    """A plot's legend entries, in centred rows or in one column."""

    def __init__(self, *, is_column: bool) -> None:
        super().__init__()
        self._is_column = is_column
        self.entries: Sequence[LegendEntry] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def set_entries(self, entries: Sequence[LegendEntry]) -> None:
        self.entries = entries
        self.setAccessibleName("Legend: " + ", ".join(entry.name for entry in entries))
        if self._is_column:
            self.setFixedWidth(max(map(self._width_of, entries), default=0))
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        return round(max((place.bottom() for place in self._places(width)), default=0))

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), self.heightForWidth(self.width()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry, place in zip(self.entries, self._places(self.width()), strict=True):
                _paint_key(painter, entry, QPointF(place.left() + _KEY_WIDTH / 2, place.center().y()))
                painter.setPen(self.palette().text().color())
                text_place = place.adjusted(_KEY_WIDTH + 3, 0, 0, 0)
                painter.drawText(text_place, Qt.AlignmentFlag.AlignVCenter, self._name(entry))

    def _name(self, entry: LegendEntry) -> str:
        return self.fontMetrics().elidedText(entry.name, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME)

    def _width_of(self, entry: LegendEntry) -> int:
        return _KEY_WIDTH + self.fontMetrics().horizontalAdvance(self._name(entry)) + _GAP

    def _places(self, width: int) -> list[QRectF]:
        """The rectangle of each entry. Entries flow like centred text; in a column, each fills a line."""
        height = self.fontMetrics().height() + 3
        rows: list[list[int]] = [[]]
        for entry in self.entries:
            needed = width if self._is_column else self._width_of(entry)
            if rows[-1] and sum(rows[-1]) + needed > width:
                rows.append([])
            rows[-1].append(needed)
        places = []
        for row, widths in enumerate(rows):
            left = max((width - sum(widths)) / 2, 0)
            for needed in widths:
                places.append(QRectF(left, row * height, needed, height))
                left += needed
        return places


def _paint_key(painter: QPainter, entry: LegendEntry, centre: QPointF) -> None:
    painter.save()
    painter.translate(centre)
    painter.setPen(QPen(entry.colour, 2, entry.line))
    painter.drawLine(QPointF(-_KEY_WIDTH / 2, 0), QPointF(_KEY_WIDTH / 2, 0))
    if entry.symbol:
        size = 11 if entry.line == Qt.PenStyle.NoPen else 8
        painter.scale(size, size)
        painter.fillPath(Symbols[entry.symbol], entry.colour)
    painter.restore()
