"""The Compare tab."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QScrollArea, QScrollBar, QWidget

from gridgame_gui.errors import Remedy
from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.tables.comparison import Comparison, failure_texts
from gridgame_gui.study.scenarios import BASE_SCENARIO, Sweep, sweeps
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.wording import list_text
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.results.controls import Picker, control_row
from gridgame_gui.ui.results.scenario_picker import ScenarioPicker
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice, Placeholder
from gridgame_gui.ui.widgets.text import as_caption

if TYPE_CHECKING:
    from gridgame_gui.ui.results.comparison_page import ComparisonPage

_SIDE_BY_SIDE = -1
_DUE_STATES = (ScenarioState.OUT_OF_DATE, ScenarioState.NOT_RUN)
_MISSING_STATES = (ScenarioState.RUNNING, ScenarioState.QUEUED, *_DUE_STATES)
_WHAT_IF = "What if…"


class ComparePanel(QWidget):
    """Who gains in the ticked scenarios, or along a sweep. It draws only while it is shown."""

    run_all_requested = Signal()

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document = document
        self._scroller: QScrollArea | None = None
        self._shown: object = None
        self._reference: str | None = None
        self._figure: str | None = None
        self._remedy: Remedy | None = None
        # This panel may first be made to show a new sweep, which has yet to run.
        self._sweep_count = sum(
            one.values.keys() <= document.results.keys() for one in sweeps(document.stored)
        )
        self.page: ComparisonPage | None = None
        self.tables: list[DetailTable] = []
        self.notice, self.placeholder = Notice(), Placeholder()
        self.view, self.scenarios, self.reference = Picker(), ScenarioPicker(), Picker()
        self.view.setAccessibleName("Side by side, or along a sweep")
        self._choices = control_row(("Compare", self.scenarios), ("with", self.reference))
        self.what_if = QPushButton(_WHAT_IF)
        self.what_if.clicked.connect(lambda: document.what_ifs_wanted.emit(self.what_if))
        self._controls = control_row(("", self.view), ("", self._choices), ("", self.what_if))
        self._controls.setContentsMargins(8, 6, 0, 4)
        self._layout = column_of(self, self.notice, self._controls, spacing=0)
        self._layout.addWidget(self.placeholder, 1)
        self.view.activated.connect(self._refresh)
        self.reference.activated.connect(self._choose_reference)
        self.scenarios.changed.connect(self._refresh)
        self.notice.clicked.connect(self.run_all_requested)
        self.placeholder.clicked.connect(self._fill_the_gap)
        document.replaced.connect(self._forget_choices)
        document.results_changed.connect(self._refresh)

    def show_what_if(self, scenario: str) -> None:
        """Sets one scenario against its parent."""
        tree = self._document.tree
        self._forget_choices()
        self._reference = tree.scenarios[scenario].parent
        self.scenarios.unticked = set(tree.names) - {scenario, self._reference}
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _forget_choices(self) -> None:
        self._reference = self._figure = None
        self._sweep_count = len(sweeps(self._document.stored))
        self.scenarios.unticked = set()
        self.view.clear()
        self._clear()

    def _choose_reference(self) -> None:
        self._reference = self.reference.currentData()
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document = self._document
        self._controls.setVisible(len(document.tree.names) > 1)
        reference, sweep = self._offer_scenarios(), self._offer_views()
        self._choices.setVisible(sweep is None)
        wanted = {sweep.parent, *sweep.values} if sweep else {reference, *self.scenarios.ticked}
        names = [name for name in document.tree.names if name in wanted]
        failures = {name: cause for name in names if (cause := document.failure(name))}
        solved = {name: one for name, one in document.results.items() if name in wanted - failures.keys()}
        comparison = None
        if len(solved) > 1 and (sweep or reference in solved):
            results = list(solved.values())
            stale = frozenset(name for name in solved if not document.status(name).is_current)
            comparison = Comparison(results, results[0] if sweep else solved[reference], 0, stale, failures)
            comparison = comparison.along(sweep) if sweep else comparison
        is_due = any(document.state(name) in _DUE_STATES for name in names)
        self.notice.say(self._missing_text(names) if comparison else "", "Run all" * is_due)
        if comparison:
            self._show(comparison, sweep)
        else:
            self._clear()
            self._say_why_empty(names, failures, "Run all" * is_due)

    def _offer_scenarios(self) -> str:
        """Lists the scenarios and returns the reference: the chosen one, or else the first to have run."""
        document, names = self._document, self._document.tree.names
        unusable = (ScenarioState.NOT_RUN, ScenarioState.FAILED)
        usual = next((name for name in names if document.state(name) not in unusable), BASE_SCENARIO)
        reference = self._reference if self._reference in names else usual
        if not self.reference.view().isVisible():  # a run that ends must not close the open list
            self.reference.offer([(name, name) for name in names], reference)
        self.scenarios.offer([name for name in names if name != reference])
        return reference

    def _offer_views(self) -> Sweep | None:
        swept = sweeps(self._document.stored)
        views = [(f"Sweep: {sweep.title}", position) for position, sweep in enumerate(swept)]
        has_new_sweep = len(swept) > self._sweep_count  # its curve is what it was made for
        self._sweep_count = len(swept)
        wanted = len(views) - 1 if has_new_sweep else self.view.currentData()
        self.view.offer([("Side by side", _SIDE_BY_SIDE), *views], wanted)
        self.view.setVisible(bool(swept))
        return None if self.view.currentData() == _SIDE_BY_SIDE else swept[self.view.currentData()]

    def _missing_text(self, names: list[str]) -> str:
        states = {name: self._document.state(name) for name in names}
        groups = ((state, [name for name in names if states[name] is state]) for state in _MISSING_STATES)
        return " ".join(f"{state.value}: {list_text(group, most=5)}." for state, group in groups if group)

    def _say_why_empty(self, names: list[str], failures: dict[str, str], button: str) -> None:
        document, missing = self._document, self._missing_text(names)
        self._remedy = next(filter(None, (document.status(name).remedy for name in failures)), None)
        if len(document.tree.names) == 1:
            advice = "There is only one scenario so far. Choose a change to compare it with."
            self.placeholder.say("Who gains from a change?", advice, _WHAT_IF)
        elif failures:
            causes = "\n".join((*failure_texts(failures), missing)).strip()
            button = as_caption(self._remedy.label) if self._remedy else button
            self.placeholder.say(f"Nothing to compare: {list_text(failures, most=3)} failed", causes, button)
        elif len(names) == 1:
            self.placeholder.say("No scenario is ticked", "Tick some above, beside Compare.")
        elif any(document.state(name).is_under_way for name in names):
            self.placeholder.say("Solving…", missing, button)
        else:
            self.placeholder.say(
                "Run the scenarios to compare them", missing or "A curve needs two points.", button
            )

    def _fill_the_gap(self) -> None:
        if len(self._document.tree.names) == 1:
            self._document.what_ifs_wanted.emit(self.placeholder.button)
        else:
            self._mend_and_run()

    def _mend_and_run(self) -> None:
        """A remedy for a failure goes into the base, so that the scenarios stay like for like."""
        if remedy := self._remedy:
            tree = self._document.tree
            mended = record_edit(tree, BASE_SCENARIO, tree.base.with_settings(**remedy.settings))
            self._document.edit_scenarios(remedy.label, mended)
        self.run_all_requested.emit()

    def _show(self, comparison: Comparison, sweep: Sweep | None) -> None:
        from gridgame_gui.ui.charts import scrolling_page  # late: they load pyqtgraph
        from gridgame_gui.ui.results.comparison_page import ComparisonPage

        keys = [figure.title + figure.unit for figure in comparison.figures]
        comparison = replace(comparison, figure=keys.index(self._figure) if self._figure in keys else 0)
        if (comparison, sweep, sweep and sweep.points) == self._shown:
            return
        leading = [comparison.costs.scale.applied(table) for table in comparison.leading_tables(sweep)]
        further = comparison.further_curves(sweep) if sweep else comparison.further_tables()
        is_same_view = [one.name for one in (*leading, *further)] == [one.name for one in self.tables]
        scrolled = self._scroller.verticalScrollBar().value() if self._scroller and is_same_view else 0
        is_unfolded = self.page is not None and self.page.more.button.isChecked()
        self._clear()
        self._shown, self.tables = (comparison, sweep, sweep and sweep.points), [*leading, *further]
        self.page = ComparisonPage(comparison, leading, further)
        self.page.figure.offer(
            [(one.title, key) for one, key in zip(comparison.figures, keys, strict=True)], self._figure
        )
        self.page.figure.activated.connect(self._choose_figure)
        if is_unfolded or not leading:
            self.page.more.unfold()
        self._scroller = scrolling_page([self.page], growing=self.page)
        _scroll_once_laid_out(self._scroller.verticalScrollBar(), scrolled)
        self.placeholder.hide()
        self._layout.addWidget(self._scroller, 1)
        self._scroller.show()

    def _choose_figure(self) -> None:
        self._figure = self.page.figure.currentData() if self.page else None
        self._refresh()

    def _clear(self) -> None:
        if self._scroller:
            self._scroller.hide()
            self._scroller.deleteLater()
        self._scroller, self.page, self._shown, self.tables = None, None, None, []
        self.placeholder.show()


def _scroll_once_laid_out(bar: QScrollBar, place: int) -> None:
    """Holds the bar at that place while its page grows in several steps, until the operator scrolls."""

    def follow() -> None:
        bar.setValue(place)

    def let_go() -> None:
        bar.rangeChanged.disconnect(follow)

    bar.rangeChanged.connect(follow)
    bar.actionTriggered.connect(let_go, Qt.ConnectionType.SingleShotConnection)
