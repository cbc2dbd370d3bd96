"""The study's problems by the cell they are in, and when a panel is to mark them."""

from collections import defaultdict
from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from gridgame_gui.study.problems import Problem, errors_in
from gridgame_gui.study.schema.series import column_owners
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import RowRef, StudyDocument
from gridgame_gui.ui.widgets.theme import error_colour, warning_colour


class ProblemIndex:
    """Problems looked up by table, row and column."""

    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        self._by_place: dict[tuple[str | None, int | None, str | None], list[Problem]] = defaultdict(list)
        for problem in problems:
            self._by_place[problem.table, problem.row, problem.column].append(problem)

    def at(self, table: str, row: int | None, column: str | None) -> list[Problem]:
        """The problems at exactly that place. None stands for the whole column, row or table."""
        return self._by_place.get((table, row, column), [])

    def of_cell(self, table: str, row: int, column: str) -> list[Problem]:
        return self.at(table, row, column) or self.at(table, None, column)

    def of_headers(self, table: str) -> list[list[Problem]]:
        """The problems of whole rows and whole columns."""
        return [found for (name, *place), found in self._by_place.items() if name == table and None in place]


def faulty_rows(study: Study, problems: Iterable[Problem]) -> frozenset[RowRef]:
    """The rows with errors. An error in a whole column counts for its owner, or where it is blank."""
    refs: list[RowRef] = []
    for error in errors_in(problems):
        if error.table and error.row is not None:
            refs.append(RowRef(error.table, error.row))
        elif error.table and error.column and (owners := column_owners(study.table(error.table).spec)):
            rows = (
                (name, study.table(name).row_of_id.get(error.column)) for name in owners if name != "links"
            )
            refs += (RowRef(name, row) for name, row in rows if row is not None)
        elif error.table and error.column and error.column in study.table(error.table).columns:
            values = study.table(error.table).values(error.column)
            refs += (RowRef(error.table, row) for row, value in enumerate(values) if value is None)
    return frozenset(refs)


def problem_colour(problems: Iterable[Problem]) -> QColor:
    return error_colour() if errors_in(problems) else warning_colour()


def problem_text(problems: Iterable[Problem]) -> str:
    return " ".join(dict.fromkeys(problem.message for problem in problems))


class ProblemWatcher(QObject):
    """Indexes the problems only once its panel is shown and drawn, since checking a large study is slow."""

    changed = Signal()

    def __init__(self, panel: QWidget, document: StudyDocument) -> None:
        super().__init__(panel)
        self._panel, self._document = panel, document
        self.index = ProblemIndex()
        document.problems_changed.connect(self._look)
        panel.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            QTimer.singleShot(0, self, self._look)
        return False

    def _look(self) -> None:
        if self._panel.isVisible():
            self.index = ProblemIndex(self._document.problems)
            self.changed.emit()
