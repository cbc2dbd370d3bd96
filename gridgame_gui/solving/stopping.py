"""Lets a job that cannot be killed, as on a cluster, end early once nobody waits for it."""

from collections.abc import Callable
from contextvars import ContextVar

from gridgame_gui.errors import RunCancelled

_asker: ContextVar[Callable[[], bool] | None] = ContextVar("asker", default=None)


def stop_when(is_abandoned: Callable[[], bool] | None) -> None:
    _asker.set(is_abandoned)


def can_be_abandoned() -> bool:
    return _asker.get() is not None


def is_abandoned() -> bool:
    ask = _asker.get()
    return ask is not None and ask()


def stop_if_abandoned() -> None:
    if is_abandoned():
        raise RunCancelled
