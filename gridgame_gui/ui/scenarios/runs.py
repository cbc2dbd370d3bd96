"""Sends scenarios to the solver service, and their results back to the document."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QObject

from gridgame_gui.running import run_study
from gridgame_gui.ui.document import StudyDocument
from gridgame_gui.ui.scenarios.states import Attempt, ScenarioState
from gridgame_gui.ui.solver_service import SolverService

_UNDER_WAY = (ScenarioState.QUEUED, ScenarioState.RUNNING)


class ScenarioRuns(QObject):
    """A run keeps the inputs it started with. If they are edited meanwhile, its result is out of date."""

    def __init__(
        self, document: StudyDocument, service: SolverService, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self._document, self._service = document, service
        document.replaced.connect(service.cancel_all)

    def run(self, names: Iterable[str], *, again: bool = False) -> int:
        """Returns how many were queued. Without `again`, a scenario that is up to date is left alone."""
        document, queued = self._document, 0
        for name in names:
            state = document.state(name)
            is_due = state not in _UNDER_WAY and (again or state is not ScenarioState.DONE)
            if is_due and not document.tree.problems(name):  # one that does not fit already shows as failed
                self._submit(name)
                queued += 1
        return queued

    def _submit(self, name: str) -> None:
        document = self._document
        study = document.tree.study(name)
        fingerprint = document.standings.fingerprint(document.tree, name)
        handle = self._service.submit(name, partial(run_study, study, scenario=name))
        standings = document.standings

        def note(attempt: Attempt | None) -> None:
            if document.standings is standings:  # or another study has been opened since
                document.note_attempt(fingerprint, attempt)

        note(Attempt(ScenarioState.QUEUED))
        handle.started.connect(lambda: note(Attempt(ScenarioState.RUNNING)))
        handle.cancelled.connect(lambda: note(None))
        handle.failed.connect(lambda message: note(Attempt(ScenarioState.FAILED, message, handle.remedy)))
        handle.finished.connect(lambda result: document.add_result(result, fingerprint))
