"""What a study uses to get its solves done: in parallel, with progress, and stoppable."""

import copy
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import ParamSpec, Self, TypeVar

from gridgame_gui.errors import RunCancelled
from gridgame_gui.solving.checkpoint import Checkpoint
from gridgame_gui.solving.jobs import send_remarks_to
from gridgame_gui.solving.progress import Finding, Progress, ProgressTracker
from gridgame_gui.solving.workers import Workers

_P = ParamSpec("_P")
_Job = TypeVar("_Job")
_T = TypeVar("_T")
_POLL_SECONDS = 0.05


class Runner:
    """Serves one run. With no workers, jobs run one by one in the calling thread.

    A job is a module-level function whose arguments and result can be pickled. Its result must depend
    on its arguments alone, so that it is the same whichever worker takes it.
    """

    def __init__(
        self,
        workers: Workers | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        self._workers = workers
        self._progress = ProgressTracker(on_progress)
        self._cancel = cancel or threading.Event()
        self.checkpoint = Checkpoint(None)

    def begin(self, stage: str, *, until: float, steps: int = 0, done: int = 0) -> None:
        """Starts a stage of `steps` jobs, at whose end the run is the fraction `until` done.

        An earlier run has `done` some of them already.
        """
        self.check_cancelled()
        self._progress.begin(stage, steps, until, done)

    def keeping(self, checkpoint: Checkpoint) -> Self:
        """This runner, with a place to keep the jobs that a later run can go on from."""
        runner = copy.copy(self)
        runner.checkpoint = checkpoint
        return runner

    def map(self, function: Callable[[_Job], _T], jobs: Iterable[_Job]) -> list[_T]:
        """Runs the jobs and returns their results in order. Each finished job is one step of the stage."""
        workers = self._workers
        submit = (lambda job: workers.submit(function, job)) if workers else None
        results = dict(self._finished(function, jobs, submit))
        return [results[position] for position in range(len(results))]

    def stream(self, function: Callable[[_Job], _T], jobs: Sequence[_Job]) -> Iterator[tuple[int, _T]]:
        """Yields each job's position and result as it ends. A worker gets the function only once."""
        if self._workers is None or not jobs:
            yield from self._finished(function, jobs, None)
            return
        with self._explaining(self._workers), self._workers.sharing(function) as submit:
            yield from self._finished(function, jobs, submit)

    def call(self, function: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        """Runs one function call as a job."""
        return self.map(_invoke, [partial(function, *args, **kwargs)])[0]

    def announce(self, finding: Finding) -> None:
        """Shows an early result while the run goes on."""
        self._progress.announce(finding)

    def check_cancelled(self) -> None:
        if self._cancel.is_set():
            raise RunCancelled

    def _run_here(self, call: Callable[[], _T]) -> _T:
        self.check_cancelled()
        send_remarks_to(self._progress.publish)
        try:
            result = call()
        finally:
            send_remarks_to(None)
        self._progress.advance()
        return result

    def _finished(
        self,
        function: Callable[[_Job], _T],
        jobs: Iterable[_Job],
        submit: Callable[[_Job], Future[_T]] | None,
    ) -> Iterator[tuple[int, _T]]:
        if self._workers is None or submit is None:
            yield from enumerate(self._run_here(partial(function, job)) for job in jobs)
            return
        futures: list[Future[_T]] = []
        with self._explaining(self._workers):
            try:
                futures.extend(map(submit, jobs))
                yield from self._collect(self._workers, futures)
            except BaseException:
                self._workers.abandon(futures)
                raise

    @contextmanager
    def _explaining(self, workers: Workers) -> Iterator[None]:
        try:
            yield
        except BaseException as failure:
            if explained := workers.explain(failure):
                raise explained from None
            raise

    def _collect(self, workers: Workers, futures: list[Future[_T]]) -> Iterator[tuple[int, _T]]:
        # Through a queue, since waiting on all the futures for each result takes time in their square.
        ended: queue.SimpleQueue[int] = queue.SimpleQueue()
        for position, future in enumerate(futures):
            future.add_done_callback(partial(_put, ended, position))
        pending, checked, asked_at = dict(enumerate(futures)), 0, 0.0
        while pending:
            with suppress(queue.Empty):
                position = ended.get(timeout=_POLL_SECONDS)
                future = pending.pop(position)
                self._progress.advance()
                if not future.cancelled() and future.exception() is None:
                    yield position, future.result()
            self.check_cancelled()
            if time.monotonic() - asked_at >= _POLL_SECONDS or not pending:
                asked_at = time.monotonic()
                for remark in workers.take_remarks(pending.values()):
                    self._progress.publish(remark)
            # In job order, so that the same failure is reported whichever job ends first.
            while checked < len(futures) and checked not in pending:
                futures[checked].result()
                checked += 1


def _put(ended: queue.SimpleQueue[int], position: int, _: object) -> None:
    ended.put(position)


def _invoke(call: Callable[[], _T]) -> _T:
    return call()
