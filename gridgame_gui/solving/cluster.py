"""Solving on a Dask cluster, through the same interface as the local pool."""

import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from importlib import metadata
from typing import Any, ParamSpec, TypeVar

from gridgame_gui.errors import InputError, SolveError
from gridgame_gui.solving.workers import Workers
from gridgame_gui.versions import installed_version

_P = ParamSpec("_P")
_T = TypeVar("_T")
_SECONDS_TO_CONNECT = 3
_SECONDS_BETWEEN_HEAD_COUNTS = 2
_SAME_EVERYWHERE = ("gridgame", "highspy")


class Cluster(Workers):
    """Connects on first use, and again after losing the scheduler."""

    def __init__(self, address: str) -> None:
        self.address = address.strip()
        self._client: Any = None
        self._counted_at = 0.0

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        if self._client is None or self._client.status != "running":
            self.shutdown()
            self._client = self._connect()
        future: Future[_T] = self._client.get_executor(pure=False).submit(fn, *args, **kwargs)
        return future

    def take_remarks(self) -> list[str]:
        """Dask keeps a lost worker's jobs for the others, and with none left it waits for ever."""
        if time.monotonic() - self._counted_at < _SECONDS_BETWEEN_HEAD_COUNTS:
            return []
        self._counted_at = time.monotonic()
        try:
            has_workers = self._client.status == "running" and self._client.nthreads()
        except OSError:
            has_workers = False
        return [] if has_workers else [f"waiting for a worker at {self.address}"]

    def explain(self, failure: BaseException) -> SolveError | None:
        from distributed import KilledWorker

        if isinstance(failure, KilledWorker):
            return SolveError("One job stopped every Dask worker that tried it, perhaps for lack of memory.")
        if isinstance(failure, CancelledError | OSError):
            return SolveError(
                f"The connection to the Dask scheduler at {self.address} was lost. Run it again."
            )
        return None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Leaves the cluster itself running."""
        if self._client is not None:
            self._client.close()
            self._client = None

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs the cluster extra: pip install ".[cluster]"') from None
        logging.getLogger("distributed").setLevel(
            logging.CRITICAL + 1
        )  # it logs tracebacks of what we explain
        try:
            with warnings.catch_warnings(action="ignore"):
                client = Client(self.address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (ValueError, TypeError):
            raise InputError(
                f"'{self.address}' is not a scheduler's address, such as tcp://host:8786."
            ) from None
        except OSError:
            raise SolveError(
                f"No Dask scheduler answers at {self.address}. Start one with `dask scheduler`, or solve on "
                "this computer instead."
            ) from None
        if fault := _fault_of_workers(client):
            client.close()
            raise SolveError(f"The Dask cluster at {self.address} cannot be used: {fault}")
        return client


def _fault_of_workers(client: Any) -> str | None:
    if not client.nthreads():
        return "it has no workers. Start some with `dask worker`."
    for package in _SAME_EVERYWHERE:
        ours = installed_version(package)
        for worker, theirs in client.run(metadata.version, package, on_error="return").items():
            if theirs != ours:
                found = theirs if isinstance(theirs, str) else "none"
                return f"this computer has {package} {ours}, and worker {worker} has {found}."
    return None
