"""The one period of a horizon that the operator has opened, and solving it again for its markets."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from gridgame_gui.results.charts.calendar import period_starts
from gridgame_gui.results.detail import PeriodDetail
from gridgame_gui.results.result import Result
from gridgame_gui.runs.run import solve_period
from gridgame_gui.ui.model.document import PaintedPeriod, StudyDocument
from gridgame_gui.ui.model.solver_service import RunHandle, SolverService

OUT_OF_DATE = (
    "This result is out of date. A period's markets are solved again when you open it, and the present "
    "inputs would not give this result's figures. Run again, or undo the change."
)


class OpenPeriod(QObject):
    """The open period follows the active scenario, so that one hour can be seen under each of them."""

    changed = Signal()
    diagram_requested = Signal()

    def __init__(self, document: StudyDocument, service: SolverService, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._service = document, service
        self.start: str | None = None
        self.detail: PeriodDetail | None = None
        self.failure = ""
        self._result: Result | None = None
        self._rows: dict[str, int] = {}
        self._solving: RunHandle | None = None
        self._asked: tuple[Result, str] | None = None
        self._was_current = False
        document.replaced.connect(self.close)
        document.results_changed.connect(self._follow)

    @property
    def row(self) -> int | None:
        """The period's place among the result's, or None if none is open or the result lacks it."""
        return self._rows.get(self.start or "")

    @property
    def obstacle(self) -> str:
        """Why the markets are not there and are not coming, or an empty text."""
        return "" if self.detail else self.failure if self._document.status().is_current else OUT_OF_DATE

    def open(self, start: str | None) -> None:
        self.start, self._result = start, None
        self._follow()

    def close(self) -> None:
        self.open(None)
        self._document.paint_period(None)
        self.changed.emit()

    def _follow(self) -> None:
        if self.start is None:
            return
        status = self._document.status()
        if status.result is not self._result:
            self._result, self.detail, self.failure = status.result, None, ""
            starts = period_starts(status.result) if status.result else []
            self._rows = {start: row for row, start in enumerate(starts)}
        elif status.is_current == self._was_current:
            return
        self._was_current = status.is_current
        self._solve()
        self._document.paint_period(self._painted())
        self.changed.emit()

    def _painted(self) -> PaintedPeriod | None:
        if self._result and self.start and self.detail:
            return PaintedPeriod(self._result, self.start, self.detail.overlays)
        return None

    def _solve(self) -> None:
        """Starts a solve if one is due. An earlier one is left to end: cancelling restarts the workers."""
        if self._solving or self.detail or self.obstacle or self.row is None:
            return
        assert self._result and self.start
        job = partial(solve_period, self._document.study, self.start)
        self._asked = self._result, self.start
        self._solving = self._service.submit(f"Period {self.start}", job, at_once=True)
        self._solving.finished.connect(self._take)
        self._solving.failed.connect(self._take)
        self._solving.cancelled.connect(self._give_up)

    def _give_up(self) -> None:
        """Cancel stops everything, so a period that was waiting its turn is not started either."""
        self._solving, self.failure = None, "Solving this period was cancelled."
        self.changed.emit()

    def _take(self, outcome: PeriodDetail | str) -> None:
        self._solving = None
        if self._asked and self._asked[0] is self._result and self._asked[1] == self.start:
            self.detail, self.failure = (None, outcome) if isinstance(outcome, str) else (outcome, "")
            self._document.paint_period(self._painted())
            self.changed.emit()
        self._solve()
