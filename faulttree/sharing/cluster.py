"""A Dask cluster as an executor, with plain errors where Dask would wait or show a traceback."""

import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from faulttree.errors import LimitError
from faulttree.sharing.processes import Processes
from faulttree.sharing.worker import WorkersError, packed, release, wrong_version

_CONNECT_SECONDS = 3.0
_FIRST_WORKER_SECONDS = 5.0
_NO_WORKER_SECONDS = 30.0  # in mid-run, when Dask may be starting new ones for those that died
_POLL_SECONDS = 0.1
_SHORT_SECONDS = 1.0  # a cancelled task may take this long in all, since a new process costs more
_own = threading.local()  # on a Dask worker, each thread's process


class _Call:
    """Unpickling it makes the call. The scheduler sees only bytes, and needs no faulttree."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self._call = call

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        return self._call, ()


class Cluster(Executor):
    """Wraps what a Dask client's `get_executor` gives."""

    def __init__(self, executor: Any) -> None:
        self._executor, self._client = executor, executor._client
        self._asked = self._last_had_workers = time.monotonic()

    @property
    def size(self) -> int:
        return max(1, self._threads())

    def _threads(self) -> int:
        with suppress(OSError, RuntimeError):
            if self._client.status == "running":
                return int(sum(self._client.nthreads().values()))
        raise self._lost()

    def _lost(self) -> WorkersError:
        return WorkersError("the connection to the Dask scheduler was lost")

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        if self._client.status != "running":
            raise self._lost()
        call = pickle.dumps(_Call(partial(fn, *args, **kwargs)))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Any] = self._executor.submit(pickle.loads, call, pure=False)
        return future

    def check(self) -> None:
        """Raises if tasks would wait for ever."""
        now = time.monotonic()
        if now - self._asked < 1:
            return
        self._asked = now
        if self._threads():
            self._last_had_workers = now
        elif now - self._last_had_workers > _NO_WORKER_SECONDS:
            raise WorkersError(f"the Dask cluster has had no workers for {_NO_WORKER_SECONDS:g} s")


def relay(stuck: tuple[float, Exception] | None, fn: Callable[..., Any], *args: Any) -> Any:
    """Runs on a Dask worker, and makes the call in a child process.

    A crash would otherwise cost a worker, and three more as Dask tried again. Nor could a call
    into C be stopped, or let the worker answer its scheduler meanwhile.
    """
    from distributed import get_worker

    if not hasattr(_own, "process"):
        _own.process = Processes(1)
    host, future = get_worker(), _own.process.submit(fn, *args)
    task = host.state.tasks[host.get_current_task()]
    while not wait([future], _POLL_SECONDS).done:
        if task.state == "cancelled":
            _own.process.stop_after(_SHORT_SECONDS, LimitError("the task was cancelled"))
        elif stuck:
            _own.process.stop_after(*stuck)
    return packed(error) if (error := future.exception()) else future.result()


def adapted(executor: Executor) -> Executor:
    is_dasks = type(executor).__module__.startswith("distributed.") and hasattr(executor, "_client")
    return Cluster(executor) if is_dasks else executor


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    """The cluster of this scheduler, once it has workers that all run this version."""
    if not address.strip():
        raise WorkersError("--scheduler lacks an address", None, "write tcp://HOST:8786")
    try:
        import distributed
    except ImportError:
        fix = (
            'in a clone of faulttree, run pip install ".[cluster]"; or from its address, '
            'pip install "faulttree[cluster] @ git+URL". --jobs needs nothing more'
        )
        raise WorkersError("--scheduler needs Dask, which is not installed", None, fix) from None
    _silence_dask()
    client = _connect(distributed.Client, address)
    try:
        _check_workers(client, address)
        yield Cluster(client.get_executor())
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _connect(client_of: Callable[..., Any], address: str) -> Any:
    """In a thread, since Dask waits for ever at a port that is open and says nothing."""
    clients = []

    def connect() -> None:
        with suppress(Exception):  # Dask has an error for each way in which an address is wrong
            clients.append(client_of(address, timeout=_CONNECT_SECONDS, set_as_default=False))

    thread = threading.Thread(target=connect, daemon=True)
    thread.start()
    thread.join(2 * _CONNECT_SECONDS)
    if not clients:
        fix = "start `dask scheduler`, and give the address that it prints, as in tcp://HOST:8786"
        raise WorkersError(f"no Dask scheduler answers at {address}", None, fix)
    return clients[0]


def _silence_dask() -> None:
    """It logs a traceback for each lost connection, even as the program exits."""
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio", "concurrent"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        message = f"the Dask scheduler at {address} has no workers"
        raise WorkersError(message, None, f"start some: dask worker {address}") from None
    versions = client.run(pickle.loads, pickle.dumps(_Call(release)), on_error="return")
    for name, version in versions.items():
        # One that has just died is no fault: each task checks its worker's version again.
        if version != release() and not isinstance(version, OSError):
            raise wrong_version(f"the worker {name}", version if isinstance(version, str) else None)
