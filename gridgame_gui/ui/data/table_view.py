"""The grid of cells: sorting, and a selection that it shares with the diagram and the inspector."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTableView

from gridgame_gui.study.editing.sorting import RowOrder
from gridgame_gui.ui.data.cell_delegate import CellDelegate
from gridgame_gui.ui.data.sheet_view import SheetView
from gridgame_gui.ui.data.table_model import TableModel
from gridgame_gui.ui.editors.problems import ProblemWatch
from gridgame_gui.ui.model.document import RowRef, StudyDocument

_ROWS_MEASURED = 40
_NARROWEST_COLUMN = 64
_WIDEST_COLUMN = 520
_Select = QItemSelectionModel.SelectionFlag


class TableView(SheetView):
    """Follows the document only while it is on the screen."""

    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__()
        self._document, self._is_following = document, False
        self.cells = TableModel(document, name)
        self.cells.setParent(self)
        self.setModel(self.cells)
        self.setItemDelegate(CellDelegate(document, self.cells, self))
        self.setAccessibleName(self.cells.table.spec.title)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(_ROWS_MEASURED)
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self._measured_columns: tuple[str, ...] = ()
        self.selectionModel().selectionChanged.connect(self._publish_selection)
        document.changed.connect(self._follow_study)
        document.selection_changed.connect(self._follow_selection)
        self._problems = ProblemWatch(self, document)
        self._problems.changed.connect(self._follow_problems)

    def selected_blocks(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(block) for block in range(selection.count())]

    def selected_positions(self) -> list[int]:
        ranges = self.selected_blocks()
        return sorted({position for part in ranges for position in range(part.top(), part.bottom() + 1)})

    def selected_rows(self) -> list[int]:
        return [
            row for position in self.selected_positions() if (row := self.cells.row_at(position)) is not None
        ]

    def selected_columns(self) -> list[str]:
        ranges = self.selected_blocks()
        sections = {section for part in ranges for section in range(part.left(), part.right() + 1)}
        return [self.cells.columns[section] for section in sorted(sections)]

    def selected_cells(self) -> list[tuple[int, str]]:
        """By row of the table and column, from the top down."""
        places = {
            (position, section)
            for part in self.selected_blocks()
            for position in range(part.top(), min(part.bottom() + 1, len(self.cells.rows)))
            for section in range(part.left(), part.right() + 1)
        }
        return [
            (self.cells.rows[position], self.cells.columns[section]) for position, section in sorted(places)
        ]

    def filter(self, text: str) -> None:
        self._arrange(replace(self.cells.order, filter=text))

    def go_to(self, row: int | None, column: str | None) -> None:
        self._follow_study(even_if_hidden=True)
        position = self.cells.rows.index(row) if row in self.cells.rows else 0
        index = self.cells.index(
            position, self.cells.columns.index(column) if column in self.cells.columns else 0
        )
        self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect)
        self.scrollTo(index)
        self.setFocus()

    def fit_columns(self) -> None:
        self._measured_columns = self.cells.columns
        self.resizeColumnsToContents()
        for section in range(len(self.cells.columns)):
            self.setColumnWidth(
                section, min(max(self.columnWidth(section), _NARROWEST_COLUMN), _WIDEST_COLUMN)
            )

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_study()
        self._follow_selection()
        self.fit_columns()

    def _sort(self, section: int, direction: Qt.SortOrder) -> None:
        self.horizontalHeader().setSortIndicatorShown(section >= 0)  # it takes room in every heading
        column = self.cells.columns[section] if 0 <= section < len(self.cells.columns) else None
        self._arrange(RowOrder(column, direction == Qt.SortOrder.DescendingOrder, self.cells.order.filter))

    def _arrange(self, order: RowOrder) -> None:
        with self._following():
            self.cells.arrange(order)
        self._follow_selection()

    def _follow_study(self, *, even_if_hidden: bool = False) -> None:
        if not (self.isVisible() or even_if_hidden):
            return
        position, section = self.currentIndex().row(), self.currentIndex().column()
        blank_position = len(self.cells.rows)
        with self._following():
            self.cells.follow_document()
            if position >= 0 and not self.currentIndex().isValid():
                index = self.cells.index(
                    min(position, len(self.cells.rows)), min(section, len(self.cells.columns) - 1)
                )
                self.selectionModel().setCurrentIndex(index, _Select.NoUpdate)
        if self.cells.columns != self._measured_columns:
            self.fit_columns()
        if blank_position < len(self.cells.rows) and blank_position in self.selected_positions():
            self._publish_selection()  # the blank row has been filled in
        else:
            self._follow_selection()

    def _follow_problems(self) -> None:
        self.cells.show_problems(self._problems.index)

    def _follow_selection(self) -> None:
        wanted = {row for table, row in self._document.selection if table == self.cells.table.name}
        if not self.isVisible() or wanted == set(self.selected_rows()):
            return
        positions = [position for position, row in enumerate(self.cells.rows) if row in wanted]
        selection, last_section = QItemSelection(), len(self.cells.columns) - 1
        for first, last in _runs(positions):
            selection.select(self.cells.index(first, 0), self.cells.index(last, last_section))
        with self._following():
            if positions:
                self.selectionModel().setCurrentIndex(
                    self.cells.index(positions[0], max(self.currentIndex().column(), 0)), _Select.NoUpdate
                )
            self.selectionModel().select(selection, _Select.ClearAndSelect)

    def _publish_selection(self) -> None:
        if not self._is_following:
            self._document.select(RowRef(self.cells.table.name, row) for row in self.selected_rows())

    @contextmanager
    def _following(self) -> Iterator[None]:
        """Changes of the selection that the operator did not make here are not passed on."""
        self._is_following = True
        try:
            yield
        finally:
            self._is_following = False


def _runs(positions: Iterable[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        members = [position for _, position in run]
        yield members[0], members[-1]
