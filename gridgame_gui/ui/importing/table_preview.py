"""A sheet's first rows as they will be read, with a chooser of its meaning above each column."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.single_table.table_import import TableImport
from gridgame_gui.formats.tabular.layout import SheetColumn, SheetLayout
from gridgame_gui.formats.tabular.sheet import column_letters, raw_text
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, muted_colour

_ROWS_SHOWN, _COLUMNS_SHOWN, _CHARACTERS_SHOWN = 100, 200, 60


class TablePreview(QTableWidget):
    target_chosen = Signal(int, object)
    """A column's position in the sheet, and the table's column or None."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self._columns: Sequence[SheetColumn] = ()
        self._row_numbers: list[int] = []

    def chooser(self, column: int) -> QComboBox:
        box = self.cellWidget(0, column)
        assert isinstance(box, QComboBox)
        return box

    def show_sheet(self, layout: SheetLayout, targets: Mapping[str, str]) -> None:
        """The cells as the file has them, until `show_values`. The targets are titles by column."""
        self._columns, rows = layout.columns[:_COLUMNS_SHOWN], layout.data_rows[:_ROWS_SHOWN]
        self._row_numbers = [row.number for row in rows]
        self.clear()
        self.setColumnCount(len(self._columns))
        self.setRowCount(len(rows) + 1)
        self.setHorizontalHeaderLabels(
            [
                f"{column_letters(column.position)}: {column.header[:_CHARACTERS_SHOWN]}"
                for column in self._columns
            ]
        )
        self.setVerticalHeaderLabels(["Import as", *map(str, self._row_numbers)])
        for index, column in enumerate(self._columns):
            self.setCellWidget(0, index, self._new_chooser(column, targets))
            for shown_row, row in enumerate(rows, 1):
                item = QTableWidgetItem(raw_text(row.cell(column.position))[:_CHARACTERS_SHOWN])
                if column.target is None:
                    item.setForeground(muted_colour())
                self.setItem(shown_row, index, item)
        self.resizeColumnsToContents()

    def show_values(self, plan: TableImport) -> None:
        table = plan.imported.table
        numbers = table.origin.row_numbers[:_ROWS_SHOWN] if table.origin else ()
        faults = {(one.row, one.column): one.message for one in plan.problems if one.table == table.name}
        shown_row_of = {number: shown for shown, number in enumerate(self._row_numbers, 1)}
        for row, number in enumerate(numbers):
            for index, column in enumerate(self._columns):
                item = self.item(shown_row_of.get(number, -1), index)
                if item and column.target:
                    _show_value(item, table.cell(row, column.target), faults.get((row, column.target)))

    def _new_chooser(self, column: SheetColumn, targets: Mapping[str, str]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(f"Import column {column_letters(column.position)} as")
        box.addItem("(leave out)", None)
        for target in dict.fromkeys((*targets, *filter(None, [column.target]))):
            box.addItem(targets.get(target, target), target)
        box.setCurrentIndex(max(box.findData(column.target), 0))
        box.currentIndexChanged.connect(lambda: self.target_chosen.emit(column.position, box.currentData()))
        return box


def _show_value(item: QTableWidgetItem, value: Cell, fault: str | None) -> None:
    item.setText(("⚠ " if fault else "") + cell_text(value)[:_CHARACTERS_SHOWN])
    if isinstance(value, float):
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    if fault:
        item.setForeground(error_colour())
        item.setToolTip(as_markup(fault))
