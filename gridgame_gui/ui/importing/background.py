"""Reads files in a background thread, so that the window keeps answering and Cancel is prompt."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.formats.tabular.times.columns import UnclearDatesError
from gridgame_gui.installation import log_fault
from gridgame_gui.ui.widgets.date_question import ask_date_order
from gridgame_gui.ui.widgets.text import plain_label, show_error

Job = Callable[[], Any]
_POLL_MS = 20


class LatestJob(QObject):
    """Runs one job at a time, and reports only on the one that was asked for last.

    The thread touches no Qt object, so it may outlive a dialog that is closed meanwhile.
    """

    finished = Signal(object)
    failed = Signal(str)
    dates_unclear = Signal(str)
    """Emitted with the question, in place of `failed`, if day and month could not be told apart."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: Job | None = None
        self._running: Future[Any] | None = None
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def start(self, job: Job) -> None:
        self._waiting = job
        self._timer.start()

    def _poll(self) -> None:
        if self._running and not self._running.done():
            return
        done, self._running = self._running, None
        if self._waiting:
            job, self._waiting, self._running = self._waiting, None, Future()
            threading.Thread(target=_run, args=(job, self._running), daemon=True).start()
        elif done:
            self._timer.stop()
            if isinstance(fault := done.exception(), UnclearDatesError):
                self.dates_unclear.emit(fault.question)
            elif fault:
                self.failed.emit(str(fault))
            else:
                self.finished.emit(done.result())


def _run(job: Job, outcome: Future[Any]) -> None:
    try:
        outcome.set_result(job())
    except GridGameError as fault:
        outcome.set_exception(fault)
    except Exception as fault:
        log_fault(fault)
        outcome.set_exception(GridGameError(f"GridGame failed unexpectedly while reading: {fault!r}"))


def wait_for(
    parent: QWidget | None, name: str, job: Job, with_date_order: Callable[[str], Any] | None = None
) -> Any:
    """Runs a job behind a progress dialog. Returns None if it is cancelled, or fails with a message.

    If day and month cannot be told apart, it asks, and runs `with_date_order` on the answer.
    """
    progress = QProgressDialog("", "Cancel", 0, 0, parent)
    progress.setLabel(plain_label(f"Reading {name}…"))
    progress.setWindowTitle("Reading")
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    loop, worker = QEventLoop(), LatestJob(progress)
    outcomes: list[Any] = []
    failures: list[str] = []
    worker.finished.connect(outcomes.append)
    worker.failed.connect(failures.append)
    questions: list[str] = []
    worker.dates_unclear.connect(questions.append if with_date_order else failures.append)
    for signal in (
        worker.finished,
        worker.failed,
        worker.dates_unclear,
        progress.canceled,
        progress.rejected,
    ):
        signal.connect(loop.quit)
    worker.start(job)
    progress.show()
    loop.exec()
    progress.hide()
    progress.deleteLater()
    if questions and with_date_order and (order := ask_date_order(parent, questions[0])):
        return wait_for(parent, name, partial(with_date_order, order))
    if failures:
        show_error(parent, f"Could not read {name}", failures[0])
    return outcomes[0] if outcomes else None
