"""Solving on a Dask cluster, through the same interface as the local pool."""

import logging
import operator
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from gridgame_gui.errors import GridGameError, InputError, SolveError
from gridgame_gui.installation import installed_version
from gridgame_gui.solving.jobs import send_remarks_to, stop_when
from gridgame_gui.solving.workers import Workers

_P = ParamSpec("_P")
_T = TypeVar("_T")
_SECONDS_TO_CONNECT = 3
_SECONDS_BETWEEN_HEAD_COUNTS = 2
_RUNS_AT_ONCE = 8
_SAME_EVERYWHERE = ("gridgame", "highspy")


class Cluster(Workers):
    """A Dask cluster as workers. It connects on first use or after a loss, and serves runs side by side."""

    def __init__(self, address: str) -> None:
        self.address = address.strip()
        self._runs = ThreadPoolExecutor(_RUNS_AT_ONCE)
        self._lock = threading.Lock()
        self._client: Any = None
        self._refusal: tuple[float, GridGameError] | None = None
        self._counted_at = 0.0
        self._topic = f"gridgame-{uuid.uuid4()}"
        self._tickets: WeakKeyDictionary[Future[Any], str] = WeakKeyDictionary()
        self._latest_remarks: dict[str, str] = {}

    def start_run(self, run: Callable[[], _T]) -> Future[_T]:
        return self._runs.submit(run)

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        return self._submit(operator.call, partial(fn, *args, **kwargs))

    @contextmanager
    def sharing(self, function: Callable[[Any], _T]) -> Iterator[Callable[[Any], Future[_T]]]:
        """Makes the function the result of a task, which Dask copies to each worker and restores if lost."""
        with warnings.catch_warnings(action="ignore"):  # of a large task
            shared = self._live_client().submit(pickle.loads, pickle.dumps(function), pure=False)
        try:
            yield partial(self._submit, shared)
        finally:
            shared.release()

    def _submit(self, function: Any, job: Any) -> Future[Any]:
        executor, ticket = self._live_client().get_executor(pure=False), uuid.uuid4().hex
        future: Future[Any] = executor.submit(_gridgame_job, function, job, self._topic, ticket)
        self._tickets[future] = ticket
        return future

    def take_remarks(self, futures: Iterable[Future[Any]]) -> list[str]:
        said = [self._latest_remarks.pop(self._tickets[future], "") for future in futures]
        return [*filter(None, said), *self._remark_on_head_count()]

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
        """Disconnects once the runs have ended, so cancel them first. The cluster itself keeps running."""
        self._runs.shutdown()
        self._disconnect()

    def _remark_on_head_count(self) -> list[str]:
        """Says when workers come or go, since with none left Dask would wait for ever in silence."""
        if time.monotonic() - self._counted_at < _SECONDS_BETWEEN_HEAD_COUNTS:
            return []
        self._counted_at, client = time.monotonic(), self._client
        try:
            has_workers = client is not None and client.status == "running" and client.nthreads()
        except OSError:
            has_workers = False
        return [] if has_workers else [f"waiting for a worker at {self.address}"]

    def _note_remark(self, event: tuple[float, dict[str, str]]) -> None:
        self._latest_remarks[event[1]["ticket"]] = event[1]["text"]

    def _live_client(self) -> Any:
        asked_at = time.monotonic()
        with self._lock:
            if self._refusal and self._refusal[0] > asked_at:  # or each waiting run would wait again in turn
                raise self._refusal[1]
            if self._client is None or self._client.status != "running":
                self._disconnect()
                try:
                    self._client = self._connect()
                except GridGameError as refusal:
                    self._refusal = (time.monotonic(), refusal)
                    raise
            return self._client

    def _disconnect(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs the cluster extra: pip install ".[cluster]"') from None
        # It logs tracebacks of what we explain.
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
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
        client.subscribe_topic(self._topic, self._note_remark)
        return client


def _gridgame_job(function: Callable[[Any], _T], job: Any, topic: str, ticket: str) -> _T:
    """Runs a job on a worker. Dask only marks a started job as cancelled, so the job must look for that."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    stop_when(lambda: task.state == "cancelled")
    send_remarks_to(lambda text: worker.log_event(topic, {"ticket": ticket, "text": text}))
    try:
        return function(job)
    finally:
        stop_when(None)
        send_remarks_to(None)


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
