"""What a running job and its run tell each other: remarks on progress, and the request to stop."""

import time
from collections.abc import Callable
from contextvars import ContextVar

from gridgame_gui.errors import RunCancelled

_LONGEST_REMARK = 120  # short enough for one atomic write to a pipe that all workers share
_SECONDS_BETWEEN_REMARKS = 0.25

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
_last_sent: ContextVar[float] = ContextVar("last_sent", default=0.0)

_asker: ContextVar[Callable[[], bool] | None] = ContextVar("asker", default=None)


def send_remarks_to(listener: Callable[[str], None] | None) -> None:
    _listener.set(listener)
    _last_sent.set(0.0)


def remark(text: str) -> None:
    """Shows the text beside the progress bar. It is cheap to call often, since most calls are dropped."""
    listener, now = _listener.get(), time.monotonic()
    if listener and now - _last_sent.get() >= _SECONDS_BETWEEN_REMARKS:
        _last_sent.set(now)
        listener(text[:_LONGEST_REMARK])


def stop_when(is_abandoned: Callable[[], bool] | None) -> None:
    """Tells a job that cannot be killed, as on a cluster, how to ask whether anyone still waits for it."""
    _asker.set(is_abandoned)


def can_be_abandoned() -> bool:
    return _asker.get() is not None


def is_abandoned() -> bool:
    ask = _asker.get()
    return ask is not None and ask()


def stop_if_abandoned() -> None:
    if is_abandoned():
        raise RunCancelled
