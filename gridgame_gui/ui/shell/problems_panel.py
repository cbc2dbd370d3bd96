"""The Problems panel: what is wrong or doubtful in the active scenario, errors first."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QTreeWidgetItem

from gridgame_gui.study.editing.row_names import row_name
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.wording import field_title, named_spec
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.notices import HintedList
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import error_colour, icon, warning_colour

_MOST_LISTED = 500


class ProblemsPanel(HintedList):
    chosen = Signal(Problem)
    counted = Signal(int)

    def __init__(self, document: StudyDocument) -> None:
        super().__init__("Problems", "No problems. Press Run (F5) to solve the study.")
        self._document = document
        self._listed: list[Problem] = []
        self.setUniformRowHeights(True)
        self.itemActivated.connect(self._choose)
        document.replaced.connect(self._forget)
        document.problems_changed.connect(self.refresh)

    def refresh(self) -> None:
        problems = sorted(self._document.problems, key=lambda problem: problem.severity != "error")
        if problems != self._listed:
            self._listed = problems
            self._fill()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._fill()

    def _forget(self) -> None:
        self._listed = []
        self._fill()

    def _fill(self) -> None:
        self.clear()
        marks = {"error": icon("close-circle", error_colour()), "warning": icon("alert", warning_colour())}
        for problem in self._listed[:_MOST_LISTED]:
            item = QTreeWidgetItem(self, [" ".join(self._in_words(problem).splitlines())])
            item.setIcon(0, marks[problem.severity])
            item.setToolTip(0, as_markup(f"{problem.severity.capitalize()}: {problem}"))
        if len(self._listed) > _MOST_LISTED:
            QTreeWidgetItem(self, [f"… and {len(self._listed) - _MOST_LISTED:,} more. Mend these first."])
        self.counted.emit(len(self._listed))

    def _in_words(self, problem: Problem) -> str:
        """With its place as the Data tab names it. The tooltip has the place in the file it came from."""
        if problem.table not in TABLES:
            return str(problem)
        table = self._document.study.table(problem.table)
        place = table.spec.title
        if problem.row is not None and problem.row < len(table):
            name = row_name(table, problem.row)
            place += f", row {problem.row + 1}" + (f" ({name})" if name else "")
        if column := problem.column:
            place += f", {field_title(named_spec(table.spec, column)) if column in table.columns else column}"
        return f"{place}: {problem.message}"

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.chosen.emit(self._listed[self.indexOfTopLevelItem(item)])
