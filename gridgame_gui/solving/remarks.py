"""Lets a long job say how it is going, such as its MILP gap, from wherever it runs."""

import time
from collections.abc import Callable
from contextvars import ContextVar

_LONGEST_REMARK = 120  # short enough for one atomic write to a pipe that all workers share
_SECONDS_BETWEEN_REMARKS = 0.25

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
_last_sent: ContextVar[float] = ContextVar("last_sent", default=0.0)


def send_to(listener: Callable[[str], None] | None) -> None:
    _listener.set(listener)
    _last_sent.set(0.0)


def remark(text: str) -> None:
    """Shown beside the progress bar. Cheap to call often: most calls are dropped."""
    listener, now = _listener.get(), time.monotonic()
    if listener and now - _last_sent.get() >= _SECONDS_BETWEEN_REMARKS:
        _last_sent.set(now)
        listener(text[:_LONGEST_REMARK])
