"""Sends scenarios to the solver service, and their results back to the document."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QObject, QTimer

from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.progress import Finding, Progress
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import Attempt, ScenarioState
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService

_QUIET_MS = 1000  # after the first finding: those of a run that ends sooner would only flicker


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
            is_due = not state.is_under_way and (again or state is not ScenarioState.DONE)
            if is_due and not document.tree.problems(name):  # one that does not fit already shows as failed
                self._submit(name)
                queued += 1
        return queued

    def _submit(self, name: str) -> None:
        document = self._document
        study = document.tree.study(name)
        fingerprint = document.standings.fingerprint(document.tree, name)
        handle = self._service.submit(name, partial(run_study, study, scenario=name))
        _Follower(handle, document, fingerprint)


class _Follower(QObject):
    """Keeps the document abreast of one run, and lives as long as its handle."""

    def __init__(self, handle: RunHandle, document: StudyDocument, fingerprint: str) -> None:
        super().__init__(handle)
        self._document, self._standings, self._fingerprint = document, document.standings, fingerprint
        self._findings: tuple[Finding, ...] = ()
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._quiet.timeout.connect(self._note_findings)
        self._note(Attempt(ScenarioState.QUEUED))
        handle.started.connect(lambda: self._note(Attempt(ScenarioState.RUNNING)))
        handle.progressed.connect(self._advance)
        handle.cancelled.connect(self._keep_findings)
        handle.failed.connect(lambda text: self._note(Attempt(ScenarioState.FAILED, text, handle.remedy)))
        handle.finished.connect(lambda result: document.add_result(result, fingerprint))
        handle.ended.connect(self._quiet.stop)

    @property
    def _shown(self) -> tuple[Finding, ...]:
        return () if self._quiet.isActive() else self._findings

    def _advance(self, progress: Progress) -> None:
        if len(progress.findings) > len(self._findings):
            if not self._findings:
                self._quiet.start()
            self._findings = progress.findings
            self._note_findings()

    def _note_findings(self) -> None:
        if self._shown:
            self._note(Attempt(ScenarioState.RUNNING, findings=self._shown))

    def _keep_findings(self) -> None:
        """Minutes of work may be in them, and they may be why the operator has seen enough."""
        self._note(Attempt(None, findings=self._shown) if self._shown else None)

    def _note(self, attempt: Attempt | None) -> None:
        if self._document.standings is self._standings:  # or another study has been opened since
            self._document.note_attempt(self._fingerprint, attempt)
