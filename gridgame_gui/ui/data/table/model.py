"""One table of the study for a Qt view: sorted, filtered, and with a blank row at the end to type into."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor, QFont

from gridgame_gui.results.formatting import unit_text
from gridgame_gui.study.assumed import is_assumed
from gridgame_gui.study.editing.references import editable_columns
from gridgame_gui.study.editing.sorting import RowOrder
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.schema.spec import Cell, ColumnSpec
from gridgame_gui.study.wording import field_title, named_spec, value_text
from gridgame_gui.ui.editors.column_text import editable_text, field_help, override_text
from gridgame_gui.ui.editors.own_columns import foreign_columns, is_filled_in
from gridgame_gui.ui.editors.problems import ProblemIndex, problem_colour, problem_text
from gridgame_gui.ui.editors.spreadsheet import NO_PARENT, Index
from gridgame_gui.ui.model.document import Override, StudyDocument
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import muted_colour, warning_colour

_Role = Qt.ItemDataRole
_LONG_TEXT = 60  # characters; a longer text may be cut off in its cell, so the tooltip repeats it
_ASSUMED = "Assumed: GridGame filled this in. Results say so until you type a value."
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class TableModel(QAbstractTableModel):
    """The Qt model of one table. A *position* is a row as shown; a *row* is a row of the study's table."""

    typed = Signal(int, str, str)
    """Emitted with the row, column and text of an edit. The blank row is one past the table's last."""
    problems_shown = Signal()

    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__()
        self._document = document
        self.table = document.study.table(name)
        self.shows_every_column = False
        self.folded: list[str] = []
        """The columns that are not shown: those of other kinds of study, while they hold nothing."""
        self._kept: set[str] = set()
        self.columns = self._columns_to_show()
        self.order = RowOrder()
        self.rows = self.order.rows_of(self.table)
        self.problems = ProblemIndex()
        self._headed_by: object = None

    def follow_document(self) -> None:
        """Takes over the document's table. Edited rows stay put, even against the sorting or filter."""
        study, before = self._document.study, self.table
        table, columns = study.table(before.name), self._columns_to_show()
        is_extended = len(table) > len(before) and (
            self.order == RowOrder()
            or (not table.spec.is_time_series and table.rows[: len(before)] == before.rows)
        )
        if columns != self.columns or not (len(table) == len(before) or is_extended):
            self.arrange(self.order)
            return
        if is_extended:
            # After the blank row, so that a cursor in it stays on what was just typed.
            self.beginInsertRows(NO_PARENT, len(self.rows) + 1, len(self.rows) + len(table) - len(before))
            self.table, self.rows = table, [*self.rows, *range(len(before), len(table))]
            self.endInsertRows()
        self.table = table
        self._announce_cells()

    def arrange(self, order: RowOrder) -> None:
        self.beginResetModel()
        study, name = self._document.study, self.table.name
        self.table, self.columns, self.order = study.table(name), self._columns_to_show(), order
        self.rows = order.rows_of(self.table)
        self.endResetModel()

    def keep_showing(self, column: str) -> None:
        self._kept.add(column)

    def show_problems(self, problems: ProblemIndex) -> None:
        self.problems = problems
        self._announce_cells()
        self.problems_shown.emit()

    def row_at(self, position: int) -> int | None:
        """The table's row at a position, or None for the blank row."""
        return self.rows[position] if 0 <= position < len(self.rows) else None

    def cell(self, row: int | None, column: str) -> Cell:
        return self.table.cell(row, column) if row is not None and column in self.table.columns else None

    def spec_at(self, index: Index) -> ColumnSpec:
        row, column = self.row_at(index.row()), self.columns[index.column()]
        return self.table.spec.column(column) if row is None else self.table.cell_spec(row, column)

    def override_at(self, index: Index) -> Override | None:
        row, column = self.row_at(index.row()), self.columns[index.column()]
        if row is None or column not in self.table.columns:
            return None
        return self._document.override(self.table.name, row, column)

    def problems_at(self, index: Index) -> list[Problem]:
        row, column = self.row_at(index.row()), self.columns[index.column()]
        return [] if row is None else self.problems.of_cell(self.table.name, row, column)

    def remarks_at(self, index: Index) -> str:
        override = self.override_at(index)
        remarks = problem_text(self.problems_at(index)), override_text(override) if override else ""
        return "\n".join(filter(None, (*remarks, _ASSUMED * self.is_assumed_at(index))))

    def is_assumed_at(self, index: Index) -> bool:
        row, column = self.row_at(index.row()), self.columns[index.column()]
        study = self._document.study
        if self.cell(row, column) is None or study.table(self.table.name) is not self.table:
            return False
        return row is not None and is_assumed(study, self.table.name, row, column)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows) + 1

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        row = self.row_at(index.row())
        if row is None:
            return None
        value = self.cell(row, self.columns[index.column()])
        if role == _Role.DisplayRole:
            return value_text(self.spec_at(index).default if value is None else value)
        if role == _Role.EditRole:
            return editable_text(value)
        if role == _Role.ForegroundRole and value is None:
            return muted_colour()
        if role == _Role.ForegroundRole and self.is_assumed_at(index):
            return warning_colour()
        if role == _Role.FontRole and (value is None or self.is_assumed_at(index)):
            return QFont(QFont().family(), italic=True)
        if role == _Role.TextAlignmentRole and self.spec_at(index).is_numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ToolTipRole:
            long_text = value if isinstance(value, str) and len(value) > _LONG_TEXT else ""
            return as_markup(tip) if (tip := self.remarks_at(index) or long_text) else None
        return None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        row = self.row_at(index.row())
        if value != (self.data(index, _Role.EditRole) or "") or self.is_assumed_at(index):
            self.typed.emit(len(self.table) if row is None else row, self.columns[index.column()], value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._row_header(self.row_at(section), role)
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        spec = named_spec(self.table.spec, column)
        if role == _Role.DisplayRole:
            unit = unit_text(spec.unit, self._document.study.setting("currency"))
            return f"{field_title(spec)}\n{unit}"
        return _marked_header(self.problems.at(self.table.name, None, column), field_help(spec), role)

    def _columns_to_show(self) -> tuple[str, ...]:
        table = self._document.study.table(self.table.name)
        foreign = foreign_columns(table, self._document.kind) - self._kept
        # Kept, so that a column does not vanish under the cursor when its last value is cleared.
        self._kept.update(column for column in foreign if is_filled_in(table, column, range(len(table))))
        self.folded = [column for column in table.columns if column in foreign - self._kept]
        hidden = () if self.shows_every_column else self.folded
        return tuple(
            name for name in editable_columns(self._document.study, table.name) if name not in hidden
        )

    def _row_header(self, row: int | None, role: int) -> str | QColor | None:
        if row is None:
            texts = {_Role.DisplayRole: "+", _Role.ToolTipRole: "Type or paste here to add rows."}
            return texts.get(_Role(role))
        if role == _Role.DisplayRole:
            return str(row + 1)
        return _marked_header(self.problems.at(self.table.name, row, None), "", role)

    def _announce_cells(self) -> None:
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows), len(self.columns) - 1))
        # Qt measures every heading again, which for a hundred columns takes longer than the edit.
        headed_by = (
            self._document.study.setting("currency"),
            self.problems.of_headers(self.table.name),
            len(self.rows),
        )
        if headed_by != self._headed_by:
            self._headed_by = headed_by
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(self.rows))


def _marked_header(problems: list[Problem], help: str, role: int) -> str | QColor | None:
    if role == _Role.ToolTipRole and (problems or help):
        return as_markup(f"{problem_text(problems)}\n{help}".strip())
    return problem_colour(problems) if role == _Role.ForegroundRole and problems else None
