"""A Dask cluster as an executor, with plain errors where Dask would wait or show a traceback."""

import logging
import pickle
import pkgutil
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from faulttree.sharing.worker import WorkersError, wrong_version
from faulttree.version import VERSION

_CONNECT_SECONDS = 3.0
_FIRST_WORKER_SECONDS = 5.0
_NO_WORKER_SECONDS = 30.0  # in mid-run, when Dask may be starting new ones for those that died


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
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Dask has a different error for each way in which an address is wrong
        fix = "start `dask scheduler`, and give the address that it prints, as in tcp://HOST:8786"
        raise WorkersError(f"no Dask scheduler answers at {address}", None, fix) from None
    try:
        _check_workers(client, address)
        yield Cluster(client.get_executor())
    finally:
        with suppress(OSError):
            client.close(timeout=2)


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
    # A function of the standard library, which a worker with no faulttree can run too.
    versions = client.run(pkgutil.resolve_name, "faulttree.version:VERSION", on_error="return")
    for name, version in versions.items():
        # One that has just died is no fault: each task checks its worker's version again.
        if version != VERSION and not isinstance(version, OSError):
            raise wrong_version(f"the worker {name}", version if isinstance(version, str) else None)
