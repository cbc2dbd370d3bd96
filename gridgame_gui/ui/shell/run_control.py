"""Running scenarios from the window: what Run does, how results reach the document, and where runs go."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.results.tables.preliminary import latest_estimate
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.progress import Finding, Progress
from gridgame_gui.solving.workers import default_worker_count
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument, ToolContext
from gridgame_gui.ui.model.scenario_states import Attempt, ScenarioState
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.shell.files.preferences import Preferences
from gridgame_gui.ui.shell.workspace import Tab, Workspace
from gridgame_gui.ui.widgets.forms import FormDialog
from gridgame_gui.ui.widgets.prompts import commit_typing
from gridgame_gui.ui.widgets.text import footnote

_FINDINGS_DELAY_MS = 1000  # after the first finding: those of a run that ends sooner would only flicker
_CLUSTER_WARNING = (
    "A cluster is sent the study's data, and whoever can reach it can run programs there and here. "
    "Use one only on a network that you trust. The choice holds from the next run, and is remembered."
)


class RunControl(QObject):
    """The Run commands. A run keeps the inputs it started with, so an edit meanwhile outdates its result."""

    def __init__(self, context: ToolContext, workspace: Workspace, scenario_actions: ScenarioActions) -> None:
        super().__init__(context.parent)
        self._document, self._service, self._workspace = context.document, context.service, workspace
        context.document.replaced.connect(context.service.cancel_all)
        context.document.run_requested.connect(self.run_active)
        context.document.what_if_requested.connect(self.run_what_if)
        scenario_actions.run_requested.connect(self.run)

    def run_active(self) -> None:
        self.run([self._document.active_scenario])

    def run_again(self) -> None:
        self.run([self._document.active_scenario], again=True)

    def run_all(self) -> None:
        self.run(self._document.tree.names)

    def run_what_if(self, name: str) -> None:
        """Compares a scenario with its parent. The base runs too, since a blank rule is chosen on it."""
        self._workspace.panels.compare.show_what_if(name)
        self.run(list(dict.fromkeys((BASE_SCENARIO, self._document.tree.scenarios[name].parent, name))))

    def run(self, names: Sequence[str], *, again: bool = False) -> None:
        """Checks, queues and shows those scenarios. Without `again`, an up-to-date one is left alone."""
        commit_typing()
        document = self._document
        is_single = list(names) == [document.active_scenario]
        if is_single and (errors := errors_in(document.problems)):
            count = "an error" if len(errors) == 1 else f"{len(errors):,} errors"
            document.remarked.emit(
                f"Not run: the study has {count}. Double-click one under Problems to go to it."
            )
            self._workspace.show_messages(self._workspace.problems)
            return
        self._workspace.show_tab(Tab.RESULTS if is_single else Tab.COMPARE)
        if self._workspace.shown_messages is self._workspace.problems:
            self._workspace.show_messages(None)
        submitted = [name for name in names if self._submit(name, again=again)]
        if not submitted and all(document.state(name) is ScenarioState.DONE for name in names):
            document.remarked.emit("Nothing has changed since the last run, so nothing was solved again.")

    def _submit(self, name: str, *, again: bool) -> bool:
        """Queues a run of the scenario if it needs one, and returns whether it did."""
        document, state = self._document, self._document.state(name)
        is_due = not state.is_under_way and (again or state is not ScenarioState.DONE)
        if not is_due or document.tree.problems(name):  # one that does not fit already shows as failed
            return False
        study, fingerprint = document.tree.study(name), document.tracker.fingerprint(document.tree, name)
        handle = self._service.submit(name, partial(run_study, study, scenario=name))
        _RunObserver(handle, document, fingerprint)
        return True


class _RunObserver(QObject):
    """Passes one run's state, findings and result to the document, and lives as long as its handle."""

    def __init__(self, handle: RunHandle, document: StudyDocument, fingerprint: str) -> None:
        super().__init__(handle)
        self._document, self._tracker, self._fingerprint = document, document.tracker, fingerprint
        self._findings: tuple[Finding, ...] = ()
        self._delay = QTimer(self, singleShot=True, interval=_FINDINGS_DELAY_MS)
        self._delay.timeout.connect(self._note_findings)
        self._note(Attempt(ScenarioState.QUEUED))
        handle.started.connect(lambda: self._note(Attempt(ScenarioState.RUNNING)))
        handle.progressed.connect(self._advance)
        handle.cancelled.connect(self._keep_findings)
        handle.failed.connect(lambda text: self._note(Attempt(ScenarioState.FAILED, text, handle.remedy)))
        handle.finished.connect(lambda result: document.add_result(result, fingerprint))
        handle.ended.connect(self._delay.stop)

    @property
    def _shown(self) -> tuple[Finding, ...]:
        return () if self._delay.isActive() else self._findings

    def _advance(self, progress: Progress) -> None:
        if len(progress.findings) > len(self._findings):
            if not self._findings:
                self._delay.start()
            self._findings = progress.findings
            self._note_findings()

    def _note_findings(self) -> None:
        if self._shown:
            self._note(Attempt(ScenarioState.RUNNING, findings=self._shown))

    def _keep_findings(self) -> None:
        """Keeps a cancelled run's findings: they may hold minutes of work, and be why it was stopped."""
        kept = self._findings if latest_estimate(self._findings) else self._shown
        self._note(Attempt(None, findings=kept) if kept else None)

    def _note(self, attempt: Attempt | None) -> None:
        if self._document.tracker is self._tracker:  # or another study has been opened since
            self._document.note_attempt(self._fingerprint, attempt)


class SolveOnDialog(FormDialog):
    """The choice of where runs are solved: on this computer, or on a Dask cluster."""

    def __init__(self, parent: QWidget, service: SolverService, preferences: Preferences) -> None:
        super().__init__(parent, "Solve on", self._choose)
        self._service, self._preferences = service, preferences
        workers = default_worker_count()
        self.here = QRadioButton(f"&This computer ({workers} worker{'s' * (workers != 1)})")
        self.cluster = QRadioButton("A &Dask scheduler at")
        self.address = QLineEdit(preferences.scheduler or "", placeholderText="tcp://host:8786")
        self.address.setAccessibleName("The scheduler's address")
        self.address.textEdited.connect(lambda: self.cluster.setChecked(True))
        self.form.addRow(self.here)
        self.form.addRow(self.cluster, self.address)
        self.form.addRow(footnote(_CLUSTER_WARNING))
        (self.cluster if preferences.scheduler else self.here).setChecked(True)

    def _choose(self) -> None:
        address = self.address.text().strip() if self.cluster.isChecked() else None
        if address == "":
            raise InputError("Type the scheduler's address.")
        self._preferences.choose_scheduler(address)
        self._service.solve_on(address)
