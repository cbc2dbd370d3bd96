"""The Compare tab."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QScrollBar, QWidget

from gridgame_gui.results.detail import DetailTable
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.comparison import Comparison, paired
from gridgame_gui.study.scenarios import sweeps
from gridgame_gui.study.wording import list_text
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.results.controls import Picker, control_row
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.notices import Notice, Placeholder

_SIDE_BY_SIDE = -1
_MISSING_STATES = (ScenarioState.OUT_OF_DATE, ScenarioState.FAILED, ScenarioState.NOT_RUN)


class ComparePanel(QWidget):
    """The scenarios' results side by side, or as curves over a sweep. It draws only while it is shown."""

    run_all_requested = Signal()

    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        self._document = document
        self._page: QScrollArea | None = None
        # This panel may first be made to show a new sweep, which has yet to run.
        self._sweep_count = sum(
            one.values.keys() <= document.results.keys() for one in sweeps(document.stored)
        )
        self.tables: list[DetailTable] = []
        self.notice, self.warning, self.placeholder = Notice(), Notice(), Placeholder()
        self.view, self.reference, self.figure = Picker(), Picker(), Picker()
        self._controls = control_row(
            ("Show:", self.view),
            ("Reference:", self.reference),
            ("Figure:", self.figure),
        )
        self._controls.setContentsMargins(8, 6, 0, 4)
        self._layout = column_of(self, self.notice, self.warning, self._controls, spacing=0)
        self._layout.addWidget(self.placeholder, 1)
        for picker in (self.view, self.reference, self.figure):
            picker.activated.connect(self._refresh)
        self.notice.clicked.connect(self.run_all_requested)
        self.placeholder.clicked.connect(self.run_all_requested)
        document.replaced.connect(self._forget_choices)
        document.results_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _forget_choices(self) -> None:
        self._sweep_count = len(sweeps(self._document.stored))
        for picker in (self.view, self.reference, self.figure):
            picker.clear()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document = self._document
        names, solved = document.tree.names, document.results
        results = [solved[name] for name in names if name in solved]
        self._controls.setVisible(len(results) > 1)
        if len(results) > 1:
            self.notice.say(self._missing_text(names), "Run all")
            self._compare(results)
            return
        self.notice.say("")
        self.warning.say("")
        self._show([])
        if len(names) > 1:
            self.placeholder.say(
                "Run at least two scenarios to compare them", self._missing_text(names), "Run all"
            )
        else:
            advice = "Add a what-if scenario or a sweep from the Scenario menu, then run all (Ctrl+F5)."
            self.placeholder.say("There is only one scenario", advice)

    def _missing_text(self, names: list[str]) -> str:
        states = {name: self._document.state(name) for name in names}
        groups = ((state, [name for name in names if states[name] is state]) for state in _MISSING_STATES)
        return " ".join(f"{state.value}: {list_text(group, most=5)}." for state, group in groups if group)

    def _compare(self, results: list[Result]) -> None:
        document = self._document
        names = [result.scenario for result in results]
        self.reference.offer([(name, name) for name in names], self.reference.currentData())
        stale = frozenset(name for name in names if not document.status(name).is_current)
        reference = results[self.reference.currentIndex()]
        figures = Comparison(results, reference).figures
        self.figure.offer(
            [(figure.title, figure.title + figure.unit) for figure in figures], self.figure.currentData()
        )
        comparison = Comparison(results, reference, max(self.figure.currentIndex(), 0), stale)
        self.warning.say(comparison.warning)

        swept = sweeps(document.stored)
        views = [(f"Sweep: {sweep.title}", position) for position, sweep in enumerate(swept)]
        has_new_sweep = len(swept) > self._sweep_count  # its curve is what it was made for
        self._sweep_count = len(swept)
        wanted = len(views) - 1 if has_new_sweep else self.view.currentData()
        self.view.offer([("Side by side", _SIDE_BY_SIDE), *views], wanted)
        is_sweep = self.view.currentData() != _SIDE_BY_SIDE
        self.reference.setEnabled(not is_sweep)
        tables = comparison.sweep_tables(swept[self.view.currentData()]) if is_sweep else comparison.tables()
        self.placeholder.say(
            "Nothing to draw yet", "A curve needs results for two of its scenarios.", "Run all"
        )
        self._show(tables, reference.currency, comparison.players)

    def _show(self, tables: list[DetailTable], currency: str = "", players: tuple[str, ...] = ()) -> None:
        self.placeholder.setHidden(bool(tables))
        if tables == self.tables:
            return
        is_same_view = [table.name for table in tables] == [table.name for table in self.tables]
        scrolled = self._page.verticalScrollBar().value() if self._page and is_same_view else 0
        if self._page:
            self._page.hide()
            self._page.deleteLater()
        self.tables, self._page = tables, None
        if tables:
            from gridgame_gui.ui.charts import DetailView, scrolling_page  # late: it loads pyqtgraph

            self._page = scrolling_page(
                DetailView(table, currency, players, differences) for table, differences in paired(tables)
            )
            _scroll_once_laid_out(self._page.verticalScrollBar(), scrolled)
            self._layout.addWidget(self._page, 1)
            self._page.show()


def _scroll_once_laid_out(bar: QScrollBar, place: int) -> None:
    """Holds the bar at that place while its page grows in several steps, until the operator scrolls."""

    def follow() -> None:
        bar.setValue(place)

    def let_go() -> None:
        bar.rangeChanged.disconnect(follow)

    bar.rangeChanged.connect(follow)
    bar.actionTriggered.connect(let_go, Qt.ConnectionType.SingleShotConnection)
