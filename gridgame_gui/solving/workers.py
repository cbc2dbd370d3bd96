"""What a run needs of an executor beyond `submit`. The local pool and a cluster both offer it."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from typing import Any

from gridgame_gui.errors import SolveError


class Workers(Executor):
    def warm_up(self) -> None:
        """Gets ready in the background, so that the first run need not wait."""

    def take_remarks(self) -> list[str]:
        """What there is to show beside the progress bar since the last call."""
        return []

    def abandon(self, futures: Sequence[Future[Any]]) -> None:
        """Stops these jobs as soon as it can."""
        for future in futures:
            future.cancel()

    def explain(self, failure: BaseException) -> SolveError | None:
        """In the operator's words, if it is a failure of the workers and not of the job."""
        return None
