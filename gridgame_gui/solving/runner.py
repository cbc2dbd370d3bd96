"""What a study uses to get its solves done: in parallel, with progress, and stoppable."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import ParamSpec, TypeVar

from gridgame_gui.errors import RunCancelled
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

    def begin(self, stage: str, *, until: float, steps: int = 0) -> None:
        """Starts a stage of `steps` jobs, at whose end the run is the fraction `until` done."""
        self.check_cancelled()
        self._progress.begin(stage, steps, until)

    def map(self, function: Callable[[_Job], _T], jobs: Iterable[_Job]) -> list[_T]:
        """Runs the jobs and returns their results in order. Each finished job is one step of the stage."""
        calls = [partial(function, job) for job in jobs]
        if self._workers is None:
            return [self._run_here(call) for call in calls]
        futures: list[Future[_T]] = []
        try:
            futures.extend(self._workers.submit(call) for call in calls)
            return self._collect(self._workers, futures)
        except BaseException as failure:
            self._workers.abandon(futures)
            if explained := self._workers.explain(failure):
                raise explained from None
            raise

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

    def _collect(self, workers: Workers, futures: list[Future[_T]]) -> list[_T]:
        pending = set(futures)
        results: list[_T] = []
        while pending:
            finished, pending = wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
            self.check_cancelled()
            for _ in finished:
                self._progress.advance()
            for remark in workers.take_remarks(pending):
                self._progress.publish(remark)
            # In job order, so that the same failure is reported whichever job ends first.
            while len(results) < len(futures) and futures[len(results)].done():
                results.append(futures[len(results)].result())
        return results


def _invoke(call: Callable[[], _T]) -> _T:
    return call()
