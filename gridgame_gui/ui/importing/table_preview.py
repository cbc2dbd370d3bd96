"""A sheet's first rows as they will be read, with a chooser of its meaning above each column."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.single_table.table_import import TableImport
from gridgame_gui.formats.tabular.layout import Meaning, SheetColumn, SheetLayout
from gridgame_gui.formats.tabular.sheet import column_letters, raw_text
from gridgame_gui.formats.tabular.times.parts import Part
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, muted_colour

_ROWS_SHOWN, _COLUMNS_SHOWN, _CHARACTERS_SHOWN = 100, 200, 60  # so that a huge sheet previews quickly
_LEAST_CHOOSER, _LIST_CHARACTERS = 6, 36
_CELLS_SEARCHED = 40_000  # of the imported table, for those that the preview shows


class TablePreview(QTableWidget):
    """Shows the file's cells, each with the value that it is read as, and marks those at fault."""

    target_chosen = Signal(int, object)
    """Emitted with a column's position in the sheet, and the meaning chosen for it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self._columns: Sequence[SheetColumn] = ()
        self._row_numbers: list[int] = []
        self._long_time: int | None = None
        """In a table with a row a value, the column in which a time stands once for each name."""
        self._choices = QStandardItemModel()

    def chooser(self, column: int) -> QComboBox:
        box = self.cellWidget(0, column)
        assert isinstance(box, QComboBox)
        return box

    def show_sheet(self, layout: SheetLayout, targets: Mapping[Meaning, str]) -> None:
        """Shows the cells as the file has them, until `show_values`. `targets` maps columns to titles."""
        self._columns, rows = layout.columns[:_COLUMNS_SHOWN], layout.data_rows[:_ROWS_SHOWN]
        self._row_numbers = [row.number for row in rows]
        self.clear()
        self.setColumnCount(len(self._columns))
        self.setRowCount(len(rows) + 1)
        headers = ((column_letters(column.position), column.header) for column in self._columns)
        self.setHorizontalHeaderLabels([f"{letter}: {text[:_CHARACTERS_SHOWN]}" for letter, text in headers])
        self.setVerticalHeaderLabels(["Import as", *map(str, self._row_numbers)])
        meanings = list(dict.fromkeys((None, *targets, *(column.meaning for column in self._columns))))
        self._choices = QStandardItemModel(self)  # one for all, as there may be thousands of buses
        for meaning in meanings:
            choice = QStandardItem("(leave out)" if meaning is None else targets.get(meaning, str(meaning)))
            choice.setData(meaning if isinstance(meaning, str) else None, Qt.ItemDataRole.UserRole)
            self._choices.appendRow(choice)
        times = (index for index, column in enumerate(self._columns) if column.target == TIME.name)
        self._long_time = next(times, None) if layout.having(Part.VALUE) else None
        for index, column in enumerate(self._columns):
            self.setCellWidget(0, index, self._new_chooser(column, meanings))
            for shown_row, row in enumerate(rows, 1):
                item = QTableWidgetItem(raw_text(row.cell(column.position))[:_CHARACTERS_SHOWN])
                if column.meaning is None:
                    item.setForeground(muted_colour())
                self.setItem(shown_row, index, item)
        self.resizeColumnsToContents()

    def show_values(self, plan: TableImport) -> None:
        table = plan.imported.table
        origin = table.origin
        items = {
            f"{column_letters(column.position)}{number}": self.item(row, index)
            for index, column in enumerate(self._columns)
            for row, number in enumerate(self._row_numbers, 1)
            if column.meaning is not None
        }
        faults = {(one.row, one.column): one.message for one in plan.problems if one.table == table.name}
        rows = range(min(len(table), max(_ROWS_SHOWN, _CELLS_SEARCHED // len(table.columns))))
        # The time comes last: with a row a day, its cell is the value's too.
        for name in sorted(table.columns, key=lambda name: name == TIME.name):
            for row in rows:
                if origin and (item := items.pop(origin.cell_name(row, name) or "", None)):
                    _show_value(item, table.cell(row, name), faults.get((row, name)))
                    if self._long_time is not None and (time := self.item(item.row(), self._long_time)):
                        _show_value(time, table.cell(row, TIME.name), faults.get((row, TIME.name)))
        self.resizeColumnsToContents()

    def _new_chooser(self, column: SheetColumn, meanings: list[Meaning]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(f"Import column {column_letters(column.position)} as")
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setModel(self._choices)
        box.setCurrentIndex(meanings.index(column.meaning))
        box.setMinimumContentsLength(min(max(len(box.currentText()), _LEAST_CHOOSER), _CHARACTERS_SHOWN))
        box.view().setMinimumWidth(_LIST_CHARACTERS * self.fontMetrics().averageCharWidth())
        box.currentIndexChanged.connect(
            lambda index: self.target_chosen.emit(column.position, meanings[index])
        )
        return box


def _show_value(item: QTableWidgetItem, value: Cell, fault: str | None) -> None:
    text = item.text().removeprefix("⚠ ") if fault and value is None else cell_text(value)  # such as n/e
    item.setText(("⚠ " if fault else "") + text[:_CHARACTERS_SHOWN])
    if isinstance(value, float):
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    if fault:
        item.setForeground(error_colour())
        item.setToolTip(as_markup(fault))
