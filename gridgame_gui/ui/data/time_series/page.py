"""The page of a time series: its plot above its table."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.table import Table
from gridgame_gui.ui.data.table.page import TablePage
from gridgame_gui.ui.data.time_series.dialog import ColumnsDialog
from gridgame_gui.ui.data.time_series.plot import TimePlot
from gridgame_gui.ui.editors.actions import add_action
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice
from gridgame_gui.ui.widgets.theme import good_colour

_EMPTY = "This series is empty. Start it from the fixed values, or paste or import it with a time column."


class TimeSeriesPage(QWidget):
    """A `TablePage` with actions for columns, under a plot of the selected ones."""

    def __init__(self, document: StudyDocument, name: str) -> None:
        super().__init__()
        self._document, self._name = document, name
        self.table, self.plot, self.notice = TablePage(document, name), TimePlot(name), Notice()
        self.view = self.table.view
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.plot)
        splitter.addWidget(self.table)
        splitter.setSizes([450, 550])
        column_of(self, self.notice, spacing=0).addWidget(splitter, 1)
        self.setFocusProxy(self.view)

        self.add_columns = add_action(self, "Add columns…", self._ask_for_columns)
        self.table.add_button(self.add_columns, "table-column-plus-after")
        self.table.more.addSeparator()
        self.table.more.addAction("Remove this series", self._remove)
        self.notice.clicked.connect(self._ask_for_columns)
        self.plot.row_clicked.connect(self._go_to_row)
        self.view.selectionModel().selectionChanged.connect(self._refresh)
        document.changed.connect(self._refresh)

    def reveal(self, row: int | None, column: str | None) -> None:
        self.table.reveal(row, column)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        study, row = self._document.study, self.view.cells.row_at(self.view.currentIndex().row())
        has_rows = bool(len(study.table(self._name)))
        self.notice.say("" if has_rows else _EMPTY, "Start…", good_colour)
        self.plot.setVisible(has_rows)
        self.plot.show_series(study, [name for name in self.view.selected_columns() if name != TIME.name])
        self.plot.mark_row(row)

    def _go_to_row(self, row: int) -> None:
        self.table.filter.clear()
        self.view.go_to(row, None, columns=self.view.selected_columns())

    def _ask_for_columns(self) -> None:
        ColumnsDialog(self, self._document, self._name).open()

    def _remove(self) -> None:
        empty = Table.empty(self._name)
        self._document.edit(f"Remove {empty.spec.title}", self._document.study.with_replaced(empty))
