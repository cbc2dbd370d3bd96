"""The Results tab: the active scenario's result, or why there is none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gridgame_gui.results.result import Result
from gridgame_gui.ui.colours import error_colour, good_colour
from gridgame_gui.ui.document import ScenarioState, StudyDocument
from gridgame_gui.ui.notice import Notice, Placeholder
from gridgame_gui.ui.results.choices import Choices
from gridgame_gui.ui.solver_service import SolverService

if TYPE_CHECKING:
    from gridgame_gui.ui.results.result_view import ResultView

_BUSY = (ScenarioState.QUEUED, ScenarioState.RUNNING)


class ResultsPanel(QWidget):
    """Draws only while it is shown, so that a batch of runs or a string of edits costs nothing here."""

    run_requested = Signal()

    def __init__(self, document: StudyDocument, service: SolverService) -> None:
        super().__init__()
        self._document, self._service = document, service
        self._choices = Choices(self)
        self._shown: Result | None = None
        self.view: ResultView | None = None
        self.notice, self.placeholder = Notice(), Placeholder()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.notice)
        self._layout.addWidget(self.placeholder, 1)
        self.notice.clicked.connect(self.run_requested)
        self.placeholder.clicked.connect(self.run_requested)
        document.replaced.connect(self._choices.reset)
        document.results_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        result = self._document.result
        if result != self._shown:
            self._replace_view(result)
        self.placeholder.setVisible(result is None)
        self.notice.say("")
        if result is None:
            self._explain_absence()
        else:
            self._admit_state()

    def _replace_view(self, result: Result | None) -> None:
        if self.view:
            self.view.hide()
            self.view.deleteLater()
        self._shown, self.view = result, None
        if result:
            from gridgame_gui.ui.results.result_view import ResultView  # late: it loads the plotting library

            self.view = ResultView(result, self._choices, self._service)
            self.view.proof_requested.connect(self._search_harder)
            self._layout.addWidget(self.view, 1)
            self.view.show()

    def _search_harder(self, effort: float) -> None:
        document = self._document
        document.edit("Raise the search effort", document.study.with_settings(search_effort=effort))
        self.run_requested.emit()

    def _explain_absence(self) -> None:
        document, state = self._document, self._document.state()
        if state in _BUSY:
            self.placeholder.say(f"{state.value}…", "The result appears here. Progress is under Runs.")
        elif state is ScenarioState.FAILED:
            self.placeholder.say("The run gave no result", document.failure() or "", "Run again")
        else:
            self.placeholder.say(f"{document.active_scenario} has not been run", document.kind.summary, "Run")

    def _admit_state(self) -> None:
        standing = self._document.standing()
        lines = (
            []
            if standing.is_current
            else ["Out of date: the inputs have changed since this result was found."]
        )
        if standing.state in _BUSY:
            self.notice.say(
                " ".join([*lines, "A new run is under way."]), colour=error_colour if lines else good_colour
            )
            return
        if standing.failure:
            lines.append(f"The last run failed. {standing.failure}")
        self.notice.say("\n".join(lines), "Run again", error_colour)
