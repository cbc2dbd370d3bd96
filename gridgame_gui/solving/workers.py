"""What a run needs of an executor beyond `submit`. The local pool and a cluster both offer it."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

from gridgame_gui.errors import SolveError

_T = TypeVar("_T")


class Workers(Executor):
    def warm_up(self) -> None:
        """Gets ready in the background, so that the first run need not wait."""

    def start_run(self, run: Callable[[], _T]) -> Future[_T]:
        """A run hands out jobs and waits for them. Here it does so in the calling thread, to its end."""
        finished: Future[_T] = Future()
        finished.set_result(run())
        return finished

    def take_remarks(self, futures: Iterable[Future[Any]]) -> list[str]:
        """What there is to show beside the progress bar of these jobs since the last call."""
        return []

    def abandon(self, futures: Sequence[Future[Any]]) -> None:
        """Stops these jobs as soon as it can."""
        for future in futures:
            future.cancel()

    def explain(self, failure: BaseException) -> SolveError | None:
        """In the operator's words, if it is a failure of the workers and not of the job."""
        return None
