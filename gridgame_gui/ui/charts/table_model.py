"""The Qt model behind a `DetailTableView`."""

import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QIcon, QPixmap

from gridgame_gui.results.detail import DetailTable, Value
from gridgame_gui.results.formatting import (
    column_decimals,
    heading,
    is_number,
    numeric_columns,
    unit_text,
    value_text,
    with_unit,
)
from gridgame_gui.results.money import MoneyScale, is_scalable
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, operator_colour

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
AFTER_NUMBER = "\N{NO-BREAK SPACE}\N{ZERO WIDTH JOINER}"  # Qt drops a space that ends a line
_ROOT = QModelIndex()
_SURELY_SHOWN_CHARACTERS = 16  # a longer text may be elided, so it gets a tooltip
_FLAG_ALPHA = 38  # of 255: the tint of a flagged row


class DetailTableModel(QAbstractTableModel):
    """A `DetailTable` that can be sorted and filtered. `shown_rows` maps the view's rows to the table's."""

    def __init__(
        self, table: DetailTable, currency: str, players: Sequence[str], scale: MoneyScale | None = None
    ) -> None:
        """Money is shown in `scale`, or else in the one that suits the table. `table` keeps every digit."""
        super().__init__()
        self._currency, self._players, self._given_scale = currency, players, scale
        self._sorting: tuple[int, Qt.SortOrder] = (-1, Qt.SortOrder.AscendingOrder)
        self._kept_rows: set[int] | None = None
        self.set_table(table)

    def set_table(self, table: DetailTable) -> None:
        self.beginResetModel()
        self.table = table
        self.is_numeric = numeric_columns(table)
        self._decimals = column_decimals(table)
        self.scale = self._given_scale or MoneyScale.of_tables([table], self._currency)
        self._flagged = set(table.flagged_rows)
        self._arrange()
        self.endResetModel()

    def show_only(self, rows: set[int]) -> None:
        self.beginResetModel()
        self._kept_rows = rows
        self._arrange()
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting = (column, order)
        self._arrange()
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.shown_rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def text(self, row: int, column: int) -> str:
        value, described = self.value(row, column), self.table.columns[column]
        if is_scalable(described) and is_number(value):
            return value_text(value / self.scale.factor, "", self.scale.decimals)
        return value_text(value, described.unit, self._decimals[column])

    def value(self, row: int, column: int) -> Value:
        return self.table.rows[self.shown_rows[row]][column]

    def heading(self, column: int, *, is_exact: bool = False) -> str:
        described = self.table.columns[column]
        if is_scalable(described) and not is_exact:
            unit = self.scale.unit.replace(" ", "\N{NO-BREAK SPACE}")
            return with_unit(described.title, unit, self._currency)
        return heading(described, self._currency)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return self.text(row, column)
        if role == Role.TextAlignmentRole:
            return self._alignment(column)
        if role == Role.ToolTipRole:
            return self._tooltip(row, column)
        if role == Role.BackgroundRole and self.shown_rows[row] in self._flagged:
            tint = error_colour()
            tint.setAlpha(_FLAG_ALPHA)
            return tint
        if role == Role.DecorationRole and column == 0:
            return self._swatch(self.text(row, column))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        if role == Role.DisplayRole:
            return self.heading(section)
        if role == Role.TextAlignmentRole:
            return self._alignment(section)
        if role == Role.ToolTipRole and column.help:
            return as_markup(unit_text(column.help, self._currency))
        return None

    def _tooltip(self, row: int, column: int) -> str | None:
        value, text = self.value(row, column), self.text(row, column)
        if is_scalable(self.table.columns[column]) and is_number(value) and math.isfinite(value):
            return as_markup(self.scale.exact.text(value))
        return as_markup(text) if len(text) > _SURELY_SHOWN_CHARACTERS else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.is_numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter

    def _swatch(self, name: str) -> QIcon | None:
        return _square(operator_colour(name, self._players)) if name in self._players else None

    def _arrange(self) -> None:
        rows = self.table.rows
        self.shown_rows = list(range(len(rows))) if self._kept_rows is None else sorted(self._kept_rows)
        column, order = self._sorting
        if 0 <= column < len(self.table.columns):
            blank = [row for row in self.shown_rows if rows[row][column] is None]
            filled = [row for row in self.shown_rows if rows[row][column] is not None]
            is_descending = order == Qt.SortOrder.DescendingOrder
            filled.sort(key=lambda row: _sort_key(rows[row][column]), reverse=is_descending)
            self.shown_rows = filled + blank


def _sort_key(value: Value) -> tuple[float, int, str]:
    """Orders numbers by value, and names with digits by length first, so that D2 comes before D10."""
    if is_number(value):
        return value, 0, ""
    text = str(value)
    return 0.0, len(text) if any(map(str.isdigit, text)) else 0, text.casefold()


def _square(colour: QColor) -> QIcon:
    square = QPixmap(10, 10)
    square.fill(colour)
    return QIcon(square)
