"""The Data tab: the list of tables, and a page for the chosen one."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget

from gridgame_gui.ui.data.series_page import SeriesPage
from gridgame_gui.ui.data.series_views import OWNERS
from gridgame_gui.ui.data.settings_page import SettingsPage
from gridgame_gui.ui.data.table_list import TableList, edited_tables
from gridgame_gui.ui.data.table_page import TablePage
from gridgame_gui.ui.editors.problems import ProblemWatch
from gridgame_gui.ui.model.document import StudyDocument

Page = TablePage | SeriesPage | SettingsPage
_LIST_WIDTH = 165


class DataPanel(QSplitter):
    """Pages are made when first shown."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(childrenCollapsible=False)
        self._document = document
        self._pages: dict[str, Page] = {}
        self.tables, self._stack = TableList(document), QStackedWidget()
        self.addWidget(self.tables)
        self.addWidget(self._stack)
        self.setStretchFactor(1, 1)
        self.setSizes([_LIST_WIDTH, 4 * _LIST_WIDTH])
        self.tables.chosen.connect(self._show_page)
        document.replaced.connect(self._start_over)
        document.changed.connect(self._refresh)
        ProblemWatch(self, document).changed.connect(self.tables.show_problems)

    def page(self, table: str) -> Page:
        if table not in self._pages:
            if table == "settings":
                self._pages[table] = SettingsPage(self._document)
            else:
                self._pages[table] = (SeriesPage if table in OWNERS else TablePage)(self._document, table)
            self._stack.addWidget(self._pages[table])
        return self._pages[table]

    def reveal(self, table: str, row: int | None = None, column: str | None = None) -> None:
        """Shows a table, with the cursor in the given cell."""
        if table in edited_tables():
            self.tables.choose(table)
            is_there = row is not None and row < len(self._document.study.table(table))
            self.page(table).reveal(row if is_there else None, column)

    def showEvent(self, event: QShowEvent) -> None:
        """Opens at what was selected in the diagram."""
        super().showEvent(event)
        selected = {ref.table for ref in self._document.selection}
        if selected and self.tables.current not in selected and not event.spontaneous():
            self.tables.choose(next((name for name in edited_tables() if name in selected), "settings"))
        self._refresh()

    def _show_page(self, table: str) -> None:
        self._stack.setCurrentWidget(self.page(table))

    def _start_over(self) -> None:
        """Sorting and filters belong to the study they were set in."""
        for page in self._pages.values():
            self._stack.removeWidget(page)
            page.hide()
            page.deleteLater()
        self._pages.clear()
        self.tables.setCurrentItem(None)  # type: ignore[call-overload]

    def _refresh(self) -> None:
        if self.isVisible():
            self.tables.choose(self.tables.current or "settings")
