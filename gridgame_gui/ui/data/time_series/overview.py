"""The page that lists the time series which a study can have, and starts or imports each."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.data.time_series.dialog import ColumnsDialog
from gridgame_gui.ui.importing import import_table
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.text import Remark, heading_label, paragraph

_INTRODUCTION = (
    "With time series, a study runs over many periods. Each has a column for everything that varies; "
    "what has no column keeps its fixed value."
)


def series_names(document: StudyDocument) -> list[str]:
    """The time series that the kind of study reads, and any other that the study has."""
    known = (*document.kind.table_names, *document.study.tables)
    return [name for name, spec in TABLES.items() if spec.is_time_series and name in known]


class SeriesOverview(QScrollArea):
    """A line for each series, with what it holds or else the buttons that fill it."""

    opened = Signal(str)

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._document = document
        self.lines = {name: _Line(name) for name, spec in TABLES.items() if spec.is_time_series}
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.addWidget(paragraph(_INTRODUCTION))
        for name, line in self.lines.items():
            layout.addWidget(line)
            line.open.clicked.connect(partial(self._open, name))
            line.start.clicked.connect(partial(self._start, name))
            line.import_file.clicked.connect(partial(self._import, name))
        layout.addStretch(1)
        self.setWidget(content)
        document.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():
            names = series_names(self._document)
            for name, line in self.lines.items():
                line.setVisible(name in names)
                line.show_study(self._document.study)

    def _open(self, name: str, _checked: bool = False) -> None:
        self.opened.emit(name)

    def _start(self, name: str, _checked: bool = False) -> None:
        dialog = ColumnsDialog(self, self._document, name)
        dialog.accepted.connect(partial(self._open, name))
        dialog.open()

    def _import(self, name: str, _checked: bool = False) -> None:
        if import_table(self, self._document, name):
            self._open(name)


class _Line(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name, self.state = name, Remark()
        self.open, self.start, self.import_file = map(QPushButton, ("Open", "Start…", "Import…"))
        self.start.setToolTip("Start from the fixed values, and type or paste the rest")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.setVerticalSpacing(0)
        layout.addWidget(heading_label(TABLES[name].title), 0, 0)
        layout.addWidget(self.state, 1, 0)
        layout.setColumnStretch(0, 1)
        for column, button in enumerate((self.start, self.import_file, self.open), 1):
            button.setAccessibleName(f"{button.text().rstrip('…')} {TABLES[name].title}")
            layout.addWidget(button, 0, column, 2, 1)

    def show_study(self, study: Study) -> None:
        table = study.table(self._name)
        self.state.say(_extent(table) if len(table) else table.spec.help)
        self.start.setHidden(bool(len(table)))


def _extent(table: Table) -> str:
    first, last = (table.row_label(row) or "?" for row in (0, len(table) - 1))
    columns = count_text(len(table.series_columns), "column")
    return f"{columns} and {count_text(len(table), 'row')}, from {first} to {last}."
