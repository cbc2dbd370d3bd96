"""A sheet's first rows as they will be read, with a chooser of its meaning above each column."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from gridgame_gui.formats.single_table.table_import import TableImport
from gridgame_gui.formats.tabular.layout import Meaning, SheetColumn, SheetLayout
from gridgame_gui.formats.tabular.sheet import column_letters, raw_text
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, muted_colour

_ROWS_SHOWN, _COLUMNS_SHOWN, _CHARACTERS_SHOWN = 100, 200, 60  # so that a huge sheet previews quickly
_LEAST_CHOOSER, _SCROLL_BAR = 6, 24  # characters; pixels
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
        for index, column in enumerate(self._columns):
            self.setCellWidget(0, index, self._new_chooser(column, targets))
            for shown_row, row in enumerate(rows, 1):
                item = QTableWidgetItem(raw_text(row.cell(column.position))[:_CHARACTERS_SHOWN])
                if column.meaning is None:
                    item.setForeground(muted_colour())
                self.setItem(shown_row, index, item)
        self.resizeColumnsToContents()

    def show_values(self, plan: TableImport) -> None:
        table = plan.imported.table
        items = {
            f"{column_letters(column.position)}{number}": self.item(row, index)
            for index, column in enumerate(self._columns)
            for row, number in enumerate(self._row_numbers, 1)
            if column.meaning is not None
        }
        faults = {(one.row, one.column): one.message for one in plan.problems if one.table == table.name}
        rows = range(min(len(table), max(_ROWS_SHOWN, _CELLS_SEARCHED // len(table.columns))))
        for name in sorted(
            table.columns, key=lambda name: name == TIME.name
        ):  # with a row a day, a value's cell is its time's too
            for row in rows:
                if table.origin and (item := items.pop(table.origin.cell_name(row, name) or "", None)):
                    _show_value(item, table.cell(row, name), faults.get((row, name)))
        self.resizeColumnsToContents()

    def _new_chooser(self, column: SheetColumn, targets: Mapping[Meaning, str]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(f"Import column {column_letters(column.position)} as")
        box.addItem("(leave out)", None)
        meanings = list(dict.fromkeys((None, *targets, column.meaning)))
        for meaning in meanings[1:]:
            box.addItem(targets.get(meaning, str(meaning)), meaning if isinstance(meaning, str) else None)
        box.setCurrentIndex(meanings.index(column.meaning))
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(min(max(len(box.currentText()), _LEAST_CHOOSER), _CHARACTERS_SHOWN))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + _SCROLL_BAR)
        box.currentIndexChanged.connect(
            lambda index: self.target_chosen.emit(column.position, meanings[index])
        )
        return box


def _show_value(item: QTableWidgetItem, value: Cell, fault: str | None) -> None:
    item.setText(("⚠ " if fault else "") + cell_text(value)[:_CHARACTERS_SHOWN])
    if isinstance(value, float):
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    if fault:
        item.setForeground(error_colour())
        item.setToolTip(as_markup(fault))
