"""Headings that wrap to their column, with an operator's colour under its name."""

from collections.abc import Sequence
from itertools import count

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyleOptionHeader, QWidget

from gridgame_gui.ui.charts.table_model import AFTER_NUMBER, DetailTableModel
from gridgame_gui.ui.widgets.theme import operator_colour

_PADDING = 20
_LONGEST_ON_ONE_LINE, _LONGEST_ON_TWO_LINES = 9, 32


class WrappingHeader(QHeaderView):
    def __init__(self, model: DetailTableModel, players: Sequence[str], parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self._model, self._players = model, players
        self.setSectionsClickable(True)
        self.setSortIndicatorShown(True)
        self.setSortIndicatorClearable(True)
        self.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setMinimumSectionSize(30)

    def least_width(self, column: int) -> int:
        """A heading should not make its column much wider than the numbers in it."""
        length = len(self._model.heading(column))
        most_lines = 1 + (length > _LONGEST_ON_ONE_LINE) + (length > _LONGEST_ON_TWO_LINES)
        lines = next(lines for room in count(20, 6) if len(lines := self._lines(column, room)) <= most_lines)
        return max(map(self.fontMetrics().horizontalAdvance, lines), default=0) + _PADDING

    def sizeHint(self) -> QSize:
        lines = max(
            (len(self._fitted_lines(column)) for column in range(self._model.columnCount())), default=1
        )
        return QSize(self.length(), min(max(lines, 1), 4) * self.fontMetrics().height() + 10)

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, column: int) -> None:
        super().initStyleOptionForIndex(option, column)
        gap = AFTER_NUMBER * self._model.is_numeric[column]
        option.text = "\n".join(line + gap for line in self._fitted_lines(column))

    def paintSection(self, painter: QPainter, place: QRect, column: int) -> None:
        painter.save()
        super().paintSection(painter, place, column)
        painter.restore()
        if (title := self._model.table.columns[column].title) in self._players:
            painter.fillRect(
                place.adjusted(1, place.height() - 3, -2, 0), operator_colour(title, self._players)
            )

    def _fitted_lines(self, column: int) -> list[str]:
        return self._lines(column, self.sectionSize(column) - _PADDING)

    def _lines(self, column: int, room: int) -> list[str]:
        lines: list[str] = []
        for word in self._model.heading(column).split():
            if lines and self.fontMetrics().horizontalAdvance(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines
