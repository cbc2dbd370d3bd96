"""What Run does: checks first, queues what is not up to date, and shows where the answer will appear."""

from collections.abc import Sequence

from PySide6.QtCore import QObject

from gridgame_gui.study.problems import errors_in
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.scenarios.actions import ScenarioActions
from gridgame_gui.ui.scenarios.runs import ScenarioRuns
from gridgame_gui.ui.shell.workspace import Page, Workspace
from gridgame_gui.ui.widgets.prompts import commit_typing


class RunControl(QObject):
    def __init__(self, context: ToolContext, workspace: Workspace, scenario_actions: ScenarioActions) -> None:
        super().__init__(context.parent)
        self._document, self._workspace = context.document, workspace
        self._runs = ScenarioRuns(context.document, context.service, self)
        context.document.run_requested.connect(self.run_active)
        workspace.run_all_requested.connect(self.run_all)
        scenario_actions.run_requested.connect(self.run)

    def run_active(self) -> None:
        self.run([self._document.active_scenario])

    def run_again(self) -> None:
        self.run([self._document.active_scenario], again=True)

    def run_all(self) -> None:
        self.run(self._document.tree.names)

    def run(self, names: Sequence[str], *, again: bool = False) -> None:
        commit_typing()
        document = self._document
        is_single = list(names) == [document.active_scenario]
        if is_single and (errors := errors_in(document.problems)):
            count = "an error" if len(errors) == 1 else f"{len(errors):,} errors"
            document.remarked.emit(
                f"Not run: the study has {count}. Double-click one under Problems to go to it."
            )
            self._workspace.show_problems()
            return
        self._workspace.show_page(Page.RESULTS if is_single else Page.COMPARE)
        if self._runs.run(names, again=again):
            self._workspace.show_runs()
        elif all(document.state(name) is ScenarioState.DONE for name in names):
            document.remarked.emit("Nothing has changed since the last run, so nothing was solved again.")
