"""What can be done to the selected cells and rows of a table."""

from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.editing.following import with_edit_followed
from gridgame_gui.study.editing.pasting import Target
from gridgame_gui.study.editing.references import set_cells, type_into_cells
from gridgame_gui.study.editing.starting import with_assumptions_updated, with_starting_values
from gridgame_gui.study.editing.time_series import fill_down, put_cells
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text, noun
from gridgame_gui.ui.data.table.view import TableView
from gridgame_gui.ui.editors.actions import add_action, delete_rows, try_edit
from gridgame_gui.ui.editors.clipboard import copy_block, paste_block, read_typed_cell
from gridgame_gui.ui.model.document import RowRef, StudyDocument
from gridgame_gui.ui.widgets.text import as_caption, show_error

_Key = QKeySequence.StandardKey
_MOST_COPIED_CELLS = 500_000  # a year of quarter-hours for 14 columns; more takes seconds and much memory


class TableEdits(QObject):
    """A table view's actions and context menu. Each edit is one undo step."""

    reported = Signal(str)
    """Emitted with a sentence on what a paste did."""

    def __init__(self, document: StudyDocument, view: TableView) -> None:
        super().__init__(view)
        self._document, self._view, self._cells = document, view, view.cells
        self._name = view.cells.table.name
        self._edit = partial(try_edit, view, document)
        self.cell_actions = [
            add_action(view, "Cut", self._cut, _Key.Cut),
            add_action(view, "Copy", partial(self._copy, with_headers=False), _Key.Copy),
            add_action(view, "Copy with headers", partial(self._copy, with_headers=True), "Ctrl+Shift+C"),
            add_action(view, "Paste", self._paste, _Key.Paste),
            add_action(view, "Fill down", self._fill_down, "Ctrl+D"),
            add_action(view, "Clear", self._clear, _Key.Delete),
        ]
        self.add_row = add_action(view, "Add row", self._add_row, "Ctrl++", "Insert")
        self._insert_row = add_action(view, "Insert row above", self._insert_above)
        self.delete_rows = add_action(view, "Delete rows", self._delete_rows, "Ctrl+-")
        self.revert = add_action(view, "Revert", self._revert)
        self.revert.setToolTip("Give the selected cells the values that this scenario inherits")
        add_action(view, "Select all", view.selectAll, _Key.SelectAll)
        view.cells.typed.connect(self._type)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._show_menu)

    def _type(self, row: int, column: str, text: str) -> None:
        def edit(study: Study) -> Study:
            is_new = row == len(study.table(self._name))
            study = self._with_new_row(study) if is_new else study
            value = read_typed_cell(study, study.table(self._name), row, column, text)
            typed = type_into_cells(study, self._name, {(row, column): value})
            if not is_new:
                return typed
            # What the row starts with follows the first thing typed, as it would a later edit.
            typed = with_assumptions_updated(study, typed, self._document.kind.table_names)
            return with_edit_followed(study, typed, is_base=True)

        self._edit(f"Edit {column}", edit)

    def _copy(self, *, with_headers: bool) -> bool:
        """Copies the selected cells, unless they are too many. Returns whether it did."""
        rows, columns = self._view.selected_rows(), self._view.selected_columns()
        if len(rows) * len(columns) > _MOST_COPIED_CELLS:
            message = (
                f"{len(rows) * len(columns):,} cells are more than the {_MOST_COPIED_CELLS:,} that can be "
                "copied at once. Select fewer, or export the study as a workbook."
            )
            show_error(self._view, "Copy", message)
            return False
        if columns:
            block = [[self._cells.cell(row, column) for column in columns] for row in rows]
            copy_block([columns, *block] if with_headers else block, self._name, columns)
        return True

    def _cut(self) -> None:
        if self._copy(with_headers=False):
            self._clear()

    def _clear(self) -> None:
        """Blanks the selected cells. Whole rows are deleted, since a row of blanks is never wanted."""
        table, cells = self._cells.table, self._view.selected_cells()
        if len(cells) == len(self._cells.columns):
            self._delete_rows()
        elif table.spec.is_time_series:
            blanks = {column: (rows, [None]) for column, rows in cells.items() if column in table.columns}
            self._edit("Clear cells", lambda study: put_cells(study, self._name, blanks))
        else:
            places = ((row, column) for column, rows in cells.items() for row in rows)
            changes = dict.fromkeys(place for place in places if self._cells.cell(*place) is not None)
            self._edit("Clear cells", lambda study: type_into_cells(study, self._name, changes))

    def _paste(self) -> None:
        try:
            pasted, report = paste_block(self._document.study, self._paste_target(), self._view)
        except InputError as refusal:
            show_error(self._view, "Paste", str(refusal))
            return
        self._document.edit("Paste", pasted)
        self._view.fit_columns()
        self.reported.emit(report)

    def _paste_target(self) -> Target:
        positions, columns = self._view.selected_positions(), self._view.selected_columns()
        top = positions[0] if positions else len(self._cells.rows)
        left = self._cells.columns.index(columns[0]) if columns else 0
        if len(self._view.selected_blocks()) > 1:  # scattered: only what is selected is written to
            rows = [*self._view.selected_rows(), *self._cells.rows[positions[-1] + 1 :]]
            columns_on = [*columns, *self._cells.columns[self._cells.columns.index(columns[-1]) + 1 :]]
        else:
            rows, columns_on = self._cells.rows[top:], list(self._cells.columns[left:])
        is_whole_rows = len(columns) == len(self._cells.columns)
        height, width = max(len(self._view.selected_rows()), 1), 1 if is_whole_rows else max(len(columns), 1)
        return Target(self._name, rows, columns_on, height, width)

    def _fill_down(self) -> None:
        """Copies the top selected row downwards, or the row above if only one is selected."""
        positions, cells = self._view.selected_positions(), self._view.selected_cells()
        source = self._cells.row_at(positions[0] - (len(positions) == 1)) if positions else None
        if source is not None and self._cells.table.spec.is_time_series:
            self._edit("Fill down", lambda study: fill_down(study, self._name, source, cells))
        elif source is not None:
            is_named = self._cells.table.spec.key == ("id",)
            changes = {
                (row, column): self._cells.cell(source, column)
                for column, rows in cells.items()
                if not (is_named and column == "id")
                for row in rows
            }
            self._edit("Fill down", lambda study: set_cells(study, self._name, changes))

    def _with_new_row(self, study: Study, at: int | None = None) -> Study:
        return with_starting_values(add_row(study, self._name, at=at), self._name, -1 if at is None else at)

    def _add_row(self) -> None:
        self._edit(f"Add {noun(self._name)}", self._with_new_row)
        self._view.go_to(len(self._document.study.table(self._name)) - 1, None)

    def _insert_above(self) -> None:
        row = next(iter(self._view.selected_rows()), len(self._cells.table))
        self._edit(f"Insert {noun(self._name)}", partial(self._with_new_row, at=row))
        self._view.go_to(row, None)

    def _delete_rows(self) -> None:
        refs = (RowRef(self._name, row) for row in self._view.selected_rows())
        delete_rows(self._view, self._document, refs)

    def _revert(self) -> None:
        stored, cells = self._cells.table.columns, self._view.selected_cells().items()
        self._document.revert((self._name, rows, column) for column, rows in cells if column in stored)

    def _show_menu(self, point: QPoint) -> None:
        menu, table = QMenu(self._view), self._cells.table
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self.cell_actions)
        menu.addSeparator()
        menu.addActions([self.add_row, self._insert_row, self.delete_rows])
        columns = self._view.selected_columns()
        if columns and set(columns) <= set(table.series_columns):
            without = self._document.study.with_tables(table.without_series_columns(columns))
            if set(columns) == set(table.series_columns):
                without = without.without_notes_on(self._name)
            label = f"Delete column{'s' * (len(columns) > 1)} {list_text(columns, 4)}"
            menu.addAction(as_caption(label), partial(self._document.edit, label, without))
        if self.revert.isVisible():
            menu.addSeparator()
            menu.addAction(self.revert)
        menu.popup(self._view.viewport().mapToGlobal(point))
