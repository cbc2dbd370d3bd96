"""Any `DetailTable`, to read, sort and copy."""

import csv
import io
from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.formatting import PERCENT, is_number
from gridgame_gui.ui.charts.table_header import WrappingHeader
from gridgame_gui.ui.charts.table_model import AFTER_NUMBER, DetailTableModel, Index

_WIDEST_COLUMN = 800
_NARROWEST_TEXT = 190
_MOST_EXTRA_WIDTH = 110
_CELL_PADDING = 16
_SAMPLED_ROWS = 200
_MOST_WRAPPED_ROWS = 60


class _SpacedCells(QStyledItemDelegate):
    """Keeps a number clear of the text in the next column."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if option.displayAlignment & Qt.AlignmentFlag.AlignRight:
            option.text += AFTER_NUMBER


class DetailTableView(QTableView):
    """Give `most_rows` on a scrolling page: the table is then just as tall as its rows, up to that many."""

    def __init__(
        self, table: DetailTable, currency: str, players: Sequence[str] = (), most_rows: int | None = None
    ) -> None:
        super().__init__()
        self._most_rows, self._players = most_rows, players
        self._widths: list[int] = []
        self.table_model = DetailTableModel(table, currency, players)
        self.table_model.setParent(self)
        self.setModel(self.table_model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_SpacedCells(self))
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setIconSize(QSize(10, 10))
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self._row_height())
        self.verticalHeader().setDefaultSectionSize(self._row_height())
        self._header = WrappingHeader(self.table_model, players, self)
        self.setHorizontalHeader(self._header)
        self._header.sortIndicatorChanged.connect(self.table_model.sort)
        self._add_copy_actions()
        self.table_model.modelReset.connect(self._fit)
        self._measure_columns()

    def show_table(self, table: DetailTable) -> None:
        self.table_model.set_table(table)
        self._measure_columns()

    def copy(self) -> None:
        """The selected rows, or else all, under their headings, in full precision and ready for Excel."""
        model = self.table_model
        rows = sorted(index.row() for index in self.selectionModel().selectedRows()) or range(
            model.rowCount()
        )
        columns = range(model.columnCount())
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(_as_text(model.heading(column)) for column in columns)
        writer.writerows([self._copied(row, column) for column in columns] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())

    def natural_width(self) -> int:
        scrolls = self.table_model.rowCount() > (self._most_rows or 0)
        return (
            sum(self._widths) + scrolls * self.verticalScrollBar().sizeHint().width() + 2 * self.frameWidth()
        )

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
        value = model.table.rows[model.shown_rows[row]][column]
        if not is_number(value):
            return _as_text(model.text(row, column))
        number = f"{100 * value:.12g}%" if model.table.columns[column].unit == PERCENT else f"{value:.12g}"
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

    def _fit(self) -> None:
        """Shares spare width among all columns, or takes missing width from the long text columns."""
        widths = self._widths
        if len(widths) != self.table_model.columnCount():
            return
        spare = self.viewport().width() - sum(widths)
        slack = [max(width - _NARROWEST_TEXT, 0) for width in widths]
        for column, width in enumerate(widths):
            if spare >= 0:
                self.setColumnWidth(column, width + min(spare // len(widths), _MOST_EXTRA_WIDTH))
            else:
                self.setColumnWidth(
                    column, width + max(spare * slack[column] // (sum(slack) or 1), -slack[column])
                )
        self.updateGeometries()  # the headings may now take more or fewer lines
        can_wrap = self.table_model.rowCount() <= _MOST_WRAPPED_ROWS
        self.setWordWrap(can_wrap)
        if can_wrap:
            self.resizeRowsToContents()
        if self._most_rows:
            self.setFixedHeight(self._height_of(self._most_rows))

    def _height_of(self, most_rows: int) -> int:
        rows = sum(self.rowHeight(row) for row in range(min(self.table_model.rowCount(), most_rows)))
        overflows = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() if overflows else 0
        return self.horizontalHeader().sizeHint().height() + rows + bar + 2 * self.frameWidth()


def _as_text(text: str) -> str:
    """A spreadsheet would take these for the start of a formula."""
    return f"'{text}" if text[:1] in ("=", "+", "-", "@") else text
