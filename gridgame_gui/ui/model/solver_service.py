"""One thread that takes runs from a queue and drives the worker processes, so the window keeps answering."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import partial
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal

from gridgame_gui.errors import GridGameError, InfeasibleError, Remedy, RunCancelled
from gridgame_gui.installation import log_fault
from gridgame_gui.solving.cluster import Cluster
from gridgame_gui.solving.progress import Progress
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool, Workers

Job = Callable[[Runner], Any]
_REPORT_INTERVAL_MS = 50  # progress looks smooth, and the window is not flooded


class RunState(Enum):
    """The stage of a run's life, from the queue to one of its three ends."""

    QUEUED = "Queued"
    RUNNING = "Running"
    FINISHED = "Done"
    FAILED = "Failed"
    CANCELLED = "Cancelled"


class RunHandle(QObject):
    """One run. Its signals arrive in the window's thread, and never before `submit` has returned.

    Exactly one of `finished`, `failed` and `cancelled` is sent, and then `ended`.
    """

    started = Signal()
    progressed = Signal(object)
    """Carries the run's latest `Progress`."""
    finished = Signal(object)
    """Carries what the job returned."""
    failed = Signal(str)
    """Carries the cause of the failure, as a message for the operator."""
    cancelled = Signal()
    ended = Signal()

    def __init__(self, title: str, scheduler: str | None, service: QObject) -> None:
        super().__init__(service)
        self.title = title
        self.scheduler = scheduler
        """The address of the cluster that solves the run, or None on this computer."""
        self.state = RunState.QUEUED
        self.remedy: Remedy | None = None
        """A change of settings that might cure the run, once it has failed."""
        self._stop = threading.Event()
        self._reports: deque[Progress] = deque()  # filled by the run's thread
        self._timer = QTimer(self, interval=_REPORT_INTERVAL_MS)
        self._timer.timeout.connect(self._pass_reports_on)

    @property
    def is_active(self) -> bool:
        return self.state in (RunState.QUEUED, RunState.RUNNING)

    def cancel(self) -> None:
        """Ends the run at once. Its job stops at its next look at the runner, and what it gives is dropped.

        The job may be in a step that cannot be interrupted, such as importing Pyomo for the first run.
        """
        self._stop.set()
        self._end(RunState.CANCELLED, None)

    def _start(self) -> None:
        if self.is_active:
            self.state = RunState.RUNNING
            self._timer.start()
            self.started.emit()

    def _pass_reports_on(self) -> None:
        """Emits every remark, but only each stage's latest count: runs count faster than windows draw."""
        reports = [self._reports.popleft() for _ in range(len(self._reports))]
        for progress, following in zip_longest(reports, reports[1:]):
            is_superseded = following is not None and following.stage == progress.stage
            if self.is_active and (progress.remark or not is_superseded):
                self.progressed.emit(progress)

    def _end(self, state: RunState, outcome: object) -> None:
        self._pass_reports_on()
        if not self.is_active:
            return
        self._timer.stop()
        self.state = state
        if self.state is RunState.FINISHED:
            self.finished.emit(outcome)
        elif self.state is RunState.FAILED:
            self.remedy = outcome.remedy if isinstance(outcome, InfeasibleError) else None
            self.failed.emit(str(outcome))
        else:
            self.cancelled.emit()
        self.ended.emit()
        self.deleteLater()  # with its connections, and whatever they hold on to


class SolverService(QObject):
    """Runs jobs in turn, or side by side on a cluster. The local workers stay their owner's to shut down."""

    submitted = Signal(RunHandle)
    busy_changed = Signal(bool)

    def __init__(self, local: Workers, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._local = local
        self._cluster: Cluster | None = None
        self._active: list[RunHandle] = []
        self._thread, self._side_thread = _ServiceThread(self), _ServiceThread(self)
        self._spare = WorkerPool(1)  # it starts only if a short job would have to wait
        for thread in (self._thread, self._side_thread):
            thread.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return bool(self._active)

    def submit(self, title: str, job: Job, *, locally: bool = False, at_once: bool = False) -> RunHandle:
        """Queues a job. It is called in another thread, so it must touch neither widgets nor the document.

        A short job can be done `at_once`: on this computer, and by a spare worker if the others are taken.
        """
        cluster = None if locally or at_once else self._cluster
        is_beside = at_once and any(other.is_active and not other.scheduler for other in self._active)
        handle = RunHandle(title, cluster.address if cluster else None, self)
        handle.ended.connect(self._forget_sender)
        self._active.append(handle)
        thread, workers = (
            (self._side_thread, self._spare) if is_beside else (self._thread, cluster or self._local)
        )
        thread.add(partial(workers.start_run, partial(thread.execute, handle, job, workers)))
        self.submitted.emit(handle)
        if len(self._active) == 1:
            self.busy_changed.emit(True)
        return handle

    def solve_on(self, scheduler: str | None) -> None:
        """Sends later runs to the Dask scheduler at that address or, with None, to the local workers."""
        if self._cluster:
            self._thread.add(self._cluster.shutdown)  # after the runs that are queued for it
        self._cluster = Cluster(scheduler) if scheduler else None

    def warm_up(self) -> None:
        """Starts the workers in the background, so that the first run need not wait for them."""
        self._thread.add(partial(self._thread.warm_up, self._cluster or self._local))

    def cancel_all(self) -> None:
        for handle in reversed(self._active.copy()):  # the queued ones first, so that none of them starts
            handle.cancel()

    def shutdown(self) -> None:
        """Cancels every run and waits for the thread to end."""
        self.cancel_all()
        self.solve_on(None)
        self._thread.stop()
        self._side_thread.stop()
        self._spare.shutdown()

    def _deliver(self, call: Callable[[], None]) -> None:
        call()

    def _forget_sender(self) -> None:
        # Not a `partial`: a handle that held the last reference to its parent would be deleted twice.
        self._active = [handle for handle in self._active if handle is not self.sender()]
        if not self._active:
            if self._side_thread.isRunning():
                self._side_thread.add(self._spare.end_workers)  # for its memory
            self.busy_changed.emit(False)


class _ServiceThread(QThread):
    """The thread that works through the queue of runs and warm-ups."""

    posted = Signal(object)
    """Carries a function to be called in the window's thread."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()

    def add(self, task: Callable[[], object]) -> None:
        self._tasks.put(task)
        self.start()  # does nothing if it is running

    def stop(self) -> None:
        if self.isRunning():
            self.requestInterruption()
            self._tasks.put(None)
            self.wait()

    def run(self) -> None:
        while task := self._tasks.get():
            task()
            del task  # or its study would be kept until the next run

    def warm_up(self, workers: Workers) -> None:
        if not self.isInterruptionRequested():
            with suppress(OSError):  # the next run tries again, and reports it
                workers.warm_up()

    def execute(self, handle: RunHandle, job: Job, workers: Workers) -> None:
        if handle._stop.is_set():
            return
        self.posted.emit(handle._start)
        runner = Runner(workers, handle._reports.append, handle._stop)
        state, outcome = _outcome_of(job, runner)
        self.posted.emit(partial(handle._end, state, outcome))
        if state is not RunState.FINISHED:
            self.warm_up(workers)  # stopping a solve ends the workers


def _outcome_of(job: Job, runner: Runner) -> tuple[RunState, object]:
    try:
        return RunState.FINISHED, job(runner)
    except RunCancelled:
        return RunState.CANCELLED, None
    except GridGameError as failure:
        return RunState.FAILED, failure.with_traceback(None)
    except Exception as fault:
        log = log_fault(fault)
        return RunState.FAILED, (
            f"The run stopped on an unexpected error ({type(fault).__name__}). The study is unchanged."
            + (f" The details are in {log}" if log else "")
        )
