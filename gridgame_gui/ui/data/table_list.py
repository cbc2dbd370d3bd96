"""The list of tables: first those that the kind of study reads, each with its size and its problems."""

from collections import defaultdict

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from gridgame_gui.study.problems import Problem, errors_in
from gridgame_gui.study.schema import TABLES, input_tables
from gridgame_gui.ui.editors.problems import problem_colour
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import icon

_NAME = Qt.ItemDataRole.UserRole


def edited_tables() -> list[str]:
    return [*input_tables(), "notes"]


class TableList(QTreeWidget):
    chosen = Signal(str)

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setIndentation(0)
        self._document, self._in_use = document, list[str]()
        self.items: dict[str, QTreeWidgetItem] = {}
        self.setAccessibleName("Tables")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.header().setMinimumSectionSize(10)
        self.currentItemChanged.connect(self._announce)

    @property
    def current(self) -> str | None:
        item = self.currentItem()
        return item.data(0, _NAME) if item else None

    def choose(self, name: str) -> None:
        self.refresh()
        self.setCurrentItem(self.items[name])

    def refresh(self) -> None:
        in_use = [
            name
            for name in edited_tables()
            if name in ("settings", "notes", *self._document.kind.table_names)
        ]
        if in_use != self._in_use:
            self._list(in_use)
        for name, item in self.items.items():
            count = len(self._document.study.table(name))
            item.setText(1, f"{count:,}" if count and name != "settings" else "")

    def show_problems(self) -> None:
        by_table: dict[str | None, list[Problem]] = defaultdict(list)
        for problem in self._document.problems:
            by_table[problem.table].append(problem)
        for name, item in self.items.items():
            problems = by_table[name]
            shape = "alert-circle" if errors_in(problems) else "alert-outline"
            item.setIcon(0, icon(shape, problem_colour(problems)) if problems else QIcon())

    def _list(self, in_use: list[str]) -> None:
        self._in_use, current = in_use, self.current
        self.clear()
        self.items = {name: self._add(name) for name in in_use}
        heading = QTreeWidgetItem(self, ["\nOther tables"])
        heading.setFlags(Qt.ItemFlag.NoItemFlags)
        heading.setToolTip(0, "This kind of study does not read them.")
        self.items |= {name: self._add(name) for name in edited_tables() if name not in in_use}
        if current:
            self.setCurrentItem(self.items[current])

    def _add(self, name: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self, [TABLES[name].title])
        item.setData(0, _NAME, name)
        item.setToolTip(0, as_markup(TABLES[name].help))
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 7))
        return item

    def _announce(self) -> None:
        if self.current:
            self.chosen.emit(self.current)
