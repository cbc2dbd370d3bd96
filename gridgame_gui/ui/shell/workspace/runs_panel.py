"""The Runs panel, which follows every job that the solver service is given."""

import time
from functools import partial

from PySide6.QtCore import QTime, QTimer, Signal
from PySide6.QtWidgets import (
    QHeaderView,
    QPlainTextEdit,
    QProgressBar,
    QSplitter,
    QToolButton,
    QTreeWidgetItem,
)

from gridgame_gui.solving.progress import Estimate, Progress, duration_text, time_left_text
from gridgame_gui.ui.model.solver_service import RunHandle, RunState, SolverService
from gridgame_gui.ui.widgets.notices import HintedList
from gridgame_gui.ui.widgets.text import as_markup
from gridgame_gui.ui.widgets.theme import icon

_TITLE, _BAR, _STATE, _CANCEL = range(4)
_MOST_ENDED_RUNS = 30  # with the log's limit, keeps a window that stays open from growing without end
_MOST_LOG_LINES = 2000
_SECONDS_BETWEEN_ESTIMATES = 60  # in the log, which one a second would flood
_CLOCK_MS = 500  # under a second, so that the seconds shown do not skip


class _RunRow(QTreeWidgetItem):
    def __init__(self, title: str, scheduler: str | None) -> None:
        super().__init__([title, "", RunState.QUEUED.value])
        self.setToolTip(_TITLE, as_markup(title))
        self.scheduler = scheduler
        self.started: float | None = None
        self.progress: Progress | None = None
        self.due: float | None = None
        self.next_estimate_at = 0.0
        self.has_ended = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started if self.started else 0.0

    def say(self, text: str) -> None:
        self.setText(_STATE, text.partition("\n")[0])
        self.setToolTip(_STATE, as_markup(text))

    def show_progress(self) -> None:
        """Shows the timing and the stage. The clock calls it too, so time moves during one long solve."""
        left = time_left_text(None if self.due is None else self.due - time.monotonic())
        timing = left.capitalize() or f"Running for {duration_text(self.seconds)}"
        if self.scheduler:
            timing += f" on {self.scheduler}"
        doing = (self.progress.stage_text, self.progress.remark) if self.progress else ()
        self.say(" · ".join(filter(None, (timing, *doing))))


class RunsPanel(QSplitter):
    """The queue of runs, each with its progress, time left and Cancel, beside a log."""

    advanced = Signal(str)
    """Carries one line on what is running, which is empty once nothing is."""

    def __init__(self, service: SolverService) -> None:
        super().__init__()
        self.list = HintedList("Runs", "No runs yet. Press Run (F5) to solve the active scenario.", columns=4)
        self.list.setUniformRowHeights(True)
        header = self.list.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(_STATE, QHeaderView.ResizeMode.Stretch)
        for column, width in ((_TITLE, 170), (_BAR, 110), (_CANCEL, 28)):
            header.resizeSection(column, width)
        self.log = QPlainTextEdit(readOnly=True, maximumBlockCount=_MOST_LOG_LINES)
        self.log.setPlaceholderText("The log of each run appears here.")
        self.log.setAccessibleName("Log")
        self.addWidget(self.list)
        self.addWidget(self.log)
        self.setFocusProxy(self.list)
        self.setSizes([600, 400])
        self._running: list[_RunRow] = []
        self._clock = QTimer(self, interval=_CLOCK_MS)
        self._clock.timeout.connect(self._tick)
        service.submitted.connect(self._add)

    def forget_ended(self) -> None:
        """Drops the ended runs but not the log, since another study's scenarios may have the same names."""
        self._keep_ended(0)

    def _add(self, handle: RunHandle) -> None:
        row = _RunRow(handle.title, handle.scheduler)
        self.list.addTopLevelItem(row)
        cancel = QToolButton(autoRaise=True)
        cancel.setIcon(icon("close"))
        cancel.setToolTip("Cancel this run")
        cancel.setAccessibleName("Cancel this run")
        cancel.clicked.connect(handle.cancel)
        self.list.setItemWidget(row, _CANCEL, cancel)
        handle.started.connect(partial(self._start, row))
        handle.progressed.connect(partial(self._advance, row))
        handle.finished.connect(lambda: self._end(row, f"Done in {duration_text(row.seconds, tenths=True)}"))
        handle.failed.connect(lambda message: self._end(row, f"Failed: {message}"))
        handle.cancelled.connect(partial(self._end, row, RunState.CANCELLED.value))

    def _start(self, row: _RunRow) -> None:
        row.started = time.monotonic()
        self._running.append(row)
        self.list.setItemWidget(row, _BAR, QProgressBar(maximum=0))
        self.list.scrollToItem(row)
        row.show_progress()
        self._write(row, f"Started on {row.scheduler or 'this computer'}")
        self._clock.start()
        self._announce()

    def _tick(self) -> None:
        for row in self._running:
            row.show_progress()
        self._announce()

    def _announce(self) -> None:
        rows = map(self.list.topLevelItem, range(self.list.topLevelItemCount()))
        others = sum(isinstance(row, _RunRow) and not row.has_ended for row in rows) - 1
        lines = [f"{row.text(_TITLE)}: {row.text(_STATE)}" for row in self._running[:1]]
        self.advanced.emit(" · ".join([*lines, f"{others:,} more to do"] if lines and others else lines))

    def _advance(self, row: _RunRow, progress: Progress) -> None:
        if progress.stage and (row.progress is None or row.progress.stage != progress.stage):
            self._write(row, progress.stage)
        for finding in progress.findings[len(row.progress.findings) if row.progress else 0 :]:
            if isinstance(finding, str):  # splits are for the Results tab
                self._write(row, finding)
            elif isinstance(finding, Estimate) and finding.split and row.seconds >= row.next_estimate_at:
                row.next_estimate_at = row.seconds + _SECONDS_BETWEEN_ESTIMATES
                self._write(row, finding.sentence)
        if progress.remark:
            self._write(row, progress.remark)
        if row.progress is None or progress.fraction != row.progress.fraction:
            row.due = None if progress.seconds_left is None else time.monotonic() + progress.seconds_left
        row.progress = progress
        row.show_progress()
        if progress.fraction and isinstance(bar := self.list.itemWidget(row, _BAR), QProgressBar):
            bar.setMaximum(100)
            bar.setValue(round(100 * progress.fraction))

    def _end(self, row: _RunRow, outcome: str) -> None:
        self._running = [other for other in self._running if other is not row]
        if not self._running:
            self._clock.stop()
        row.has_ended = True
        row.say(outcome)
        self._write(row, outcome)
        for column in (_BAR, _CANCEL):
            self.list.removeItemWidget(row, column)
        self._keep_ended(_MOST_ENDED_RUNS)
        self._announce()

    def _keep_ended(self, most: int) -> None:
        rows = map(self.list.topLevelItem, range(self.list.topLevelItemCount()))
        ended = [one for one in rows if isinstance(one, _RunRow) and one.has_ended]
        for old in ended[::-1][most:]:
            self.list.takeTopLevelItem(self.list.indexOfTopLevelItem(old))

    def _write(self, row: _RunRow, text: str) -> None:
        self.log.appendPlainText(f"{QTime.currentTime().toString('HH:mm:ss')}  {row.text(_TITLE)}: {text}")
