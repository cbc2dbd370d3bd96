"""The view in which any `DetailTable` is read, sorted and copied."""

import csv
import io
from collections.abc import Sequence
from itertools import count

from PySide6.QtCore import QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionHeader,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import PERCENT, is_number
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.ui.charts.table_model import AFTER_NUMBER, DetailTableModel, Index
from gridgame_gui.ui.widgets.theme import operator_colour

_WIDEST_COLUMN = 800
_MOST_EXTRA_WIDTH = 110
_CELL_PADDING = 16
_SAMPLED_ROWS = 200  # measured for the columns' widths; measuring all would slow a long table
_HEADING_PADDING = 20
_LONGEST_ON_ONE_LINE, _LONGEST_ON_TWO_LINES = 9, 32  # characters of a heading


class DetailTableView(QTableView):
    """A read-only table. With `most_rows`, for a scrolling page, it is as tall as its rows, up to that."""

    measured = Signal()
    """Sent when `natural_width` may have changed."""

    NARROWEST_TEXT = 190  # pixels; a column is not squeezed below this
    MOST_WRAPPED_ROWS = 60  # wrapping measures every row, so a longer table is elided instead

    def __init__(
        self,
        table: DetailTable,
        currency: str,
        players: Sequence[str] = (),
        most_rows: int | None = None,
        scale: MoneyScale | None = None,
    ) -> None:
        super().__init__()
        self._most_rows, self._players = most_rows, players
        self._widths: list[int] = []
        self.table_model = DetailTableModel(table, currency, players, scale)
        self.table_model.setParent(self)
        self.setModel(self.table_model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(SpacedCells(self))
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setIconSize(QSize(10, 10))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self._row_height())
        self.verticalHeader().setDefaultSectionSize(self._row_height())
        self._header = _WrappingHeader(self.table_model, players, self)
        self.setHorizontalHeader(self._header)
        self._header.sortIndicatorChanged.connect(self.table_model.sort)
        self._add_copy_actions()
        self.table_model.modelReset.connect(self._fit)
        self._measure_columns()

    def show_table(self, table: DetailTable) -> None:
        self.table_model.set_table(table)
        self._measure_columns()

    def copy(self) -> None:
        """Copies the selected rows, or else all, under their headings, in full precision for Excel."""
        model = self.table_model
        selected = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = selected or range(model.rowCount())
        columns = range(model.columnCount())
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(_as_text(model.heading(column, is_exact=True)) for column in columns)
        writer.writerows([self._copied(row, column) for column in columns] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def natural_width(self) -> int:
        """The width at which no column is squeezed or stretched."""
        scrolls = self.table_model.rowCount() > (self._most_rows or 0)
        bar = self.verticalScrollBar().sizeHint().width() if scrolls else 0
        return sum(self._widths) + bar + 2 * self.frameWidth()

    def sizeHint(self) -> QSize:
        return QSize(self.natural_width(), self._height_of(self._most_rows or 12))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def _add_copy_actions(self) -> None:
        copy = QAction("&Copy", self, shortcut=QKeySequence(QKeySequence.StandardKey.Copy))
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        copy_all = QAction("Copy the &whole table", self)
        copy_all.triggered.connect(self.clearSelection)
        copy_all.triggered.connect(self.copy)
        self.addActions([copy, copy_all])
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _copied(self, row: int, column: int) -> str:
        model = self.table_model
        value = model.value(row, column)
        if not is_number(value):
            return _as_text(model.text(row, column))
        number = (
            f"{100 * value:.12g}%"
            if model.table.columns[column].unit == PERCENT
            else f"{value:.{_digits(value)}g}"
        )
        return number.replace(".", self.locale().decimalPoint())

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 6

    def _measure_columns(self) -> None:
        model, metrics = self.table_model, self.fontMetrics()
        count = model.rowCount()
        rows = [*range(0, count, count // _SAMPLED_ROWS + 1), *range(count)[-1:]]

        def width(column: int) -> int:
            text = max((metrics.horizontalAdvance(model.text(row, column)) for row in rows), default=0)
            swatch = 16 if column == 0 and any(model.text(row, 0) in self._players for row in rows) else 0
            cells = min(text + _CELL_PADDING + swatch, _WIDEST_COLUMN)
            return max(cells, self._header.least_width(column))

        self._widths = [width(column) for column in range(model.columnCount())]
        if self._most_rows:  # a few columns are not dragged across the page
            self.setMaximumWidth(self.natural_width() + _MOST_EXTRA_WIDTH * len(self._widths))
        self.setAccessibleName(model.table.title)
        self._fit()
        self.updateGeometry()
        self.measured.emit()

    def _fit(self) -> None:
        """Shares spare width among all columns, or takes missing width from the long text columns."""
        widths = self._widths
        if len(widths) != self.table_model.columnCount():
            return
        unwrapped = [max(width, self._header.full_width(column)) for column, width in enumerate(widths)]
        if sum(unwrapped) <= self.viewport().width():
            widths = unwrapped
        spare = self.viewport().width() - sum(widths)
        slack = [max(width - self.NARROWEST_TEXT, 0) for width in widths]
        for column, width in enumerate(widths):
            if spare >= 0:
                change = min(spare // len(widths), _MOST_EXTRA_WIDTH)
            else:
                change = max(spare * slack[column] // (sum(slack) or 1), -slack[column])
            self.setColumnWidth(column, width + change)
        self.updateGeometries()  # the headings may now take more or fewer lines
        can_wrap = self.table_model.rowCount() <= self.MOST_WRAPPED_ROWS
        self.setWordWrap(can_wrap)
        if can_wrap:
            self.resizeRowsToContents()
        if self._most_rows and (height := self._height_of(self._most_rows)) != self.maximumHeight():
            self.setFixedHeight(height)
            QTimer.singleShot(0, self, self.updateGeometry)  # a layout that is at work does not hear of it

    def _height_of(self, most_rows: int) -> int:
        rows = sum(self.rowHeight(row) for row in range(min(self.table_model.rowCount(), most_rows)))
        overflows = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if overflows else 0
        return self.horizontalHeader().sizeHint().height() + rows + bar + 2 * self.frameWidth()


class _WrappingHeader(QHeaderView):
    """Headings that wrap to their column, with an operator's colour under its name."""

    def __init__(self, model: DetailTableModel, players: Sequence[str], parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self._model, self._players = model, players
        self.setSectionsClickable(True)
        self.setSortIndicatorShown(True)
        self.setSortIndicatorClearable(True)
        self.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setMinimumSectionSize(30)

    def least_width(self, column: int) -> int:
        """The width of a heading once wrapped, so that its column is not much wider than its numbers."""
        length = len(self._model.heading(column))
        most_lines = 1 + (length > _LONGEST_ON_ONE_LINE) + (length > _LONGEST_ON_TWO_LINES)
        lines = next(lines for room in count(20, 6) if len(lines := self._lines(column, room)) <= most_lines)
        return max(map(self.fontMetrics().horizontalAdvance, lines), default=0) + _HEADING_PADDING

    def full_width(self, column: int) -> int:
        return self.fontMetrics().horizontalAdvance(self._model.heading(column)) + _HEADING_PADDING

    def sizeHint(self) -> QSize:
        lines = [len(self._fitted_lines(column)) for column in range(self._model.columnCount())]
        return QSize(self.length(), min(max([1, *lines]), 4) * self.fontMetrics().height() + 10)

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, column: int) -> None:
        super().initStyleOptionForIndex(option, column)
        gap = AFTER_NUMBER * self._model.is_numeric[column]
        option.text = "\n".join(line + gap for line in self._fitted_lines(column))

    def paintSection(self, painter: QPainter, place: QRect, column: int) -> None:
        painter.save()
        super().paintSection(painter, place, column)
        painter.restore()
        if (title := self._model.table.columns[column].title) in self._players:
            underline = place.adjusted(1, place.height() - 3, -2, 0)
            painter.fillRect(underline, operator_colour(title, self._players))

    def _fitted_lines(self, column: int) -> list[str]:
        return self._lines(column, self.sectionSize(column) - _HEADING_PADDING)

    def _lines(self, column: int, room: int) -> list[str]:
        lines: list[str] = []
        for word in self._model.heading(column).split(" "):
            if lines and self.fontMetrics().horizontalAdvance(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines


class SpacedCells(QStyledItemDelegate):
    """A delegate that keeps a number clear of the text in the next column."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if option.displayAlignment & Qt.AlignmentFlag.AlignRight:
            option.text += AFTER_NUMBER


def _digits(value: float) -> int:
    """Twelve significant figures hide the solver's noise, but would cost a very large sum its cents."""
    return 15 if abs(value) >= 1e10 else 12


def _as_text(text: str) -> str:
    """Quotes a text that a spreadsheet would take for the start of a formula."""
    return f"'{text}" if text[:1] in ("=", "+", "-", "@") else text
