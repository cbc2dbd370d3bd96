"""The table of accounts, in which a click on an amount asks why it is that."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QAbstractItemView, QStyleOptionViewItem

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.ui.charts.table_model import Index
from gridgame_gui.ui.charts.table_view import DetailTableView, SpacedCells

_ASKING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


class AccountsTable(DetailTableView):
    """A row for each player above the total, so it is not sorted."""

    asked = Signal(str)
    """Carries the first cell of the row that was clicked, or chosen with Enter."""

    HINT = "Click an amount, or press Enter on it, to see why it is that."
    _padding = 0
    NARROWEST_TEXT, MOST_WRAPPED_ROWS = 110, 0

    def __init__(self, table: DetailTable, players: Sequence[str], scale: MoneyScale, most_rows: int) -> None:
        super().__init__(table, scale.currency, players, most_rows, scale)
        self.setObjectName("accounts")
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setItemDelegate(_Amounts(self))
        self.setAccessibleDescription(self.HINT)
        self.horizontalHeader().setSectionsClickable(False)
        self.horizontalHeader().setSortIndicatorShown(False)
        self.horizontalHeader().setFixedHeight(self._heading_height())
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._ask)

    def pad_rows(self, pixels: int) -> None:
        self._padding = pixels
        self.verticalHeader().setDefaultSectionSize(self._row_height())
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ASKING_KEYS:
            self._ask(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _row_height(self) -> int:
        return super()._row_height() + self._padding

    def _heading_height(self) -> int:
        return 2 * self.fontMetrics().height() + 6

    def _height_of(self, most_rows: int) -> int:
        """The same at any width, so that a page can tell beforehand how many rows it has room for."""
        rows = min(self.table_model.rowCount(), most_rows)
        return self._heading_height() + rows * self._row_height() + 2 * self.frameWidth()

    def _ask(self, index: QModelIndex) -> None:
        if 0 <= index.row() < self.table_model.rowCount() - 1:
            self.asked.emit(self.table_model.text(index.row(), 0))


class _Amounts(SpacedCells):
    """Draws the players' amounts as links, and sets off the total."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if index.row() == index.model().rowCount() - 1:
            option.backgroundBrush = option.palette.midlight()
        elif index.column():
            option.palette.setColor(QPalette.ColorRole.Text, option.palette.link().color())
