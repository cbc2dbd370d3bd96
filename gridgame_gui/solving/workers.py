"""The interface through which a run reaches its workers, and the local pool of worker processes."""

import contextlib
import importlib
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import threadpool_limits

from gridgame_gui.errors import SolveError
from gridgame_gui.solving.jobs import send_remarks_to

_T = TypeVar("_T")

_P = ParamSpec("_P")
_MOST_DEFAULT_WORKERS = 8
_SOLVER_MODULES = ("gridgame_gui.solving.highs", "gridgame_gui.solving.compiling")


class Workers(Executor):
    """What a run needs of an executor beyond `submit`. The local pool and a cluster both offer it."""

    def warm_up(self) -> None:
        """Gets ready in the background, so that the first run need not wait."""

    def start_run(self, run: Callable[[], _T]) -> Future[_T]:
        """Starts a run, which hands out jobs and waits for them. Here it runs to its end in this thread."""
        finished: Future[_T] = Future()
        finished.set_result(run())
        return finished

    @contextlib.contextmanager
    def sharing(self, function: Callable[[Any], _T]) -> Iterator[Callable[[Any], Future[_T]]]:
        """Gives a `submit` for many jobs of one function, which holds much data and should travel once."""
        yield lambda job: self.submit(function, job)

    def take_remarks(self, futures: Iterable[Future[Any]]) -> list[str]:
        """What there is to show beside the progress bar of these jobs since the last call."""
        return []

    def abandon(self, futures: Sequence[Future[Any]]) -> None:
        """Stops these jobs as soon as it can."""
        for future in futures:
            future.cancel()

    def explain(self, failure: BaseException) -> SolveError | None:
        """The failure in the operator's words, if it is one of the workers and not of the job."""
        return None


def default_worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


class WorkerPool(Workers):
    """Warm, spawned worker processes that can be ended at once. They start on first use or on `warm_up`."""

    def __init__(self, workers: int | None = None, preload: Sequence[str] = ()) -> None:
        self.workers = workers or default_worker_count()
        self._preload = (*_SOLVER_MODULES, *preload)
        self._lock = threading.RLock()
        self._generation: _Generation | None = None

    def warm_up(self) -> None:
        """Returns at once; the workers import the solver in the background."""
        with self._lock:
            self._live_generation()

    def submit(self, fn: Callable[_P, _T], /, *args: _P.args, **kwargs: _P.kwargs) -> Future[_T]:
        with self._lock:
            return self._live_generation().executor.submit(fn, *args, **kwargs)

    @contextlib.contextmanager
    def sharing(self, function: Callable[[Any], _T]) -> Iterator[Callable[[Any], Future[_T]]]:
        """Leaves the function in a private temporary file, from which each worker reads it once."""
        with contextlib.ExitStack() as stack:
            try:
                folder = stack.enter_context(
                    TemporaryDirectory(prefix="gridgame-", ignore_cleanup_errors=True)
                )
                path = Path(folder, "job")
                path.write_bytes(pickle.dumps(function))
                function = partial(_call_shared, path)
            except OSError:
                pass  # with no room for the file, the function goes with every job
            yield lambda job: self.submit(function, job)

    def take_remarks(self, futures: Iterable[Future[Any]]) -> list[str]:
        """Returns all that the workers have said, since they serve one run at a time."""
        with self._lock:
            return self._generation.take_remarks() if self._generation else []

    def abandon(self, futures: Sequence[Future[Any]]) -> None:
        if not all(future.done() for future in futures):
            self.end_workers()

    def explain(self, failure: BaseException) -> SolveError | None:
        if not isinstance(failure, BrokenExecutor):
            return None
        self.end_workers()
        return SolveError(
            "A solver process stopped unexpectedly, perhaps for lack of memory. The study is unchanged; "
            "run it again."
        )

    def end_workers(self) -> None:
        """Stops every solve now, by ending the processes."""
        with self._lock:
            if self._generation:
                self._generation.end()
                self._generation = None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends the workers and drops any work still going, since nobody is left to read its results."""
        self.end_workers()

    def _live_generation(self) -> "_Generation":
        if self._generation and not self._generation.is_whole():
            self.end_workers()
        if self._generation is None:
            self._generation = _Generation(self.workers, self._preload)
        return self._generation


class _RecordingContext(SpawnContext):
    """Keeps hold of the processes it starts, since ProcessPoolExecutor offers no way to end them."""

    def __init__(self) -> None:
        self.processes: list[SpawnProcess] = []

    def Process(self, *args: Any, **kwargs: Any) -> SpawnProcess:  # type: ignore[override]
        self.processes.append(SpawnProcess(*args, **kwargs))
        return self.processes[-1]


class _Generation:
    """One generation of worker processes, which lasts until they are ended."""

    def __init__(self, workers: int, preload: Sequence[str]) -> None:
        self._context = _RecordingContext()
        self._inbox, self._outbox = self._context.Pipe(duplex=False)
        self.executor = ProcessPoolExecutor(workers, self._context, _start_worker, (self._outbox, preload))
        for _ in range(workers):
            self.executor.submit(os.getpid)  # each submission starts one more process

    def is_whole(self) -> bool:
        return all(process.is_alive() for process in self._context.processes)

    def take_remarks(self) -> list[str]:
        said = []
        while self._inbox.poll():
            said.append(self._inbox.recv_bytes().decode(errors="replace"))
        return said

    def end(self) -> None:
        for process in self._context.processes:
            process.kill()
        # A worker killed halfway through sending its result leaves the executor's thread waiting for
        # the rest, until no end of that pipe is open for writing.
        results = getattr(self.executor, "_result_queue", None)
        if results is not None:
            results._writer.close()
        self.executor.shutdown(wait=True, cancel_futures=True)
        self._inbox.close()
        self._outbox.close()


def _call_shared(path: Path, job: Any) -> Any:
    return _shared_function(path)(job)


@lru_cache(maxsize=1)
def _shared_function(path: Path) -> Callable[[Any], Any]:
    return pickle.loads(path.read_bytes())


def _start_worker(outbox: Connection, preload: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    # For a BLAS that is loaded already: its idle threads would spin on the others' cores.
    threadpool_limits(1)
    if "fork" in multiprocessing.get_all_start_methods():
        # A worker starts no process. This only keeps Pyomo's locks from outliving it when it is killed.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    send_remarks_to(lambda text: outbox.send_bytes(text.encode()))
    for module in preload:
        with contextlib.suppress(ImportError):  # the job that needs it reports the cause
            importlib.import_module(module)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
