"""An executor of local processes, in which a death costs one task and a task can be killed.

`ProcessPoolExecutor` allows neither. Each child is a fresh interpreter on every system, and
imports nothing of the caller's, so scripts need no `__main__` guard.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import IO, Any

from faulttree.sharing.worker import WorkerDiedError

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")
_ONE_CORE = dict.fromkeys((*_BLAS_THREADS, "VECLIB_MAXIMUM_THREADS"), "1")

_Call = tuple[Callable[..., Any], tuple[Any, ...], dict[str, Any]]


class _Child:
    def __init__(self) -> None:
        # In a group of its own, it gets no Ctrl-C, and can be killed with its own children.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.fspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_CORE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.busy_since: float | None = None
        self.why_killed: Exception | None = None

    def call(self, call: _Call) -> tuple[Any, Exception | None]:
        """What the call returned, and what it raised."""
        assert self._process.stdin and self._process.stdout
        self.busy_since = time.monotonic()
        try:
            pickle.dump(pickle.dumps(call), self._process.stdin)
            self._process.stdin.flush()
            answer: tuple[Any, Exception | None] = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise self.why_killed or WorkerDiedError("the worker died") from None
        finally:
            self.busy_since = None
        return answer

    def has_ended(self) -> bool:
        return self.why_killed is not None or self._process.poll() is not None

    def kill(self) -> None:
        if self._process.returncode is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    command = ["taskkill", "/F", "/T", "/PID", str(self._process.pid)]
                    subprocess.run(command, capture_output=True)
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass


class Processes(Executor):
    """Children start as tasks need them, and run `prepare` first. Shutting down kills them."""

    def __init__(self, size: int, prepare: Callable[[], None] | None = None) -> None:
        self.size, self._prepare = size, prepare
        self._calls: queue.SimpleQueue[tuple[Future[Any], _Call] | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._children: set[_Child] = set()
        self._lock, self._is_shut = threading.Lock(), False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._calls.put((future, (fn, args, kwargs)))
        if len(self._threads) < self.size:
            thread = threading.Thread(target=self._tend, daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def stop_after(self, seconds: float, error: Exception) -> None:
        """Makes each task that has run for this long fail with the error."""
        with self._lock:
            for child in self._children:
                if (since := child.busy_since) and time.monotonic() - since > seconds:
                    child.why_killed = error
                    child.kill()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._is_shut = True
            for child in self._children:
                child.kill()
        for _ in self._threads:
            self._calls.put(None)
        for thread in self._threads:
            thread.join()

    def _tend(self) -> None:
        """Hands calls to one child, and replaces it when it dies."""
        child = None
        for future, call in iter(self._calls.get, None):
            if not future.set_running_or_notify_cancel():
                continue
            try:
                if child is None or self._has_ended(child):
                    self._retire(child)
                    child = None  # in case no new one can be started
                    child = self._new_child()
                    if self._prepare:
                        child.call((self._prepare, (), {}))
                value, error = child.call(call)
            except Exception as death:
                self._retire(child)
                child, error = None, death
            if error:
                future.set_exception(error)
            else:
                future.set_result(value)
        self._retire(child)

    def _has_ended(self, child: _Child) -> bool:
        """One that died idle, or was killed just as it answered, must not cost the next task."""
        with self._lock:
            return child.has_ended()

    def _new_child(self) -> _Child:
        with self._lock:
            if self._is_shut:
                raise WorkerDiedError("the workers were shut down")
            try:
                self._children.add(child := _Child())
            except OSError as error:
                raise WorkerDiedError(f"a worker cannot be started: {error.strerror}") from None
        return child

    def _retire(self, child: _Child | None) -> None:
        if child:
            with self._lock:
                self._children.remove(child)
            child.close()


def serve() -> None:
    """The child. A library may print or read, so the pipes are moved out of its way."""
    source, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, calls), daemon=True).start()
    while True:
        answers.write(_answer(calls.get()))
        answers.flush()
        gc.collect(1)  # a model has cycles, and the command line makes collections rare


def _answer(call: bytes) -> bytes:
    try:
        function, arguments, named = pickle.loads(call)
        return pickle.dumps((function(*arguments, **named), None))
    except Exception as error:
        return pickle.dumps((None, error))


def _listen(source: IO[bytes], calls: "queue.SimpleQueue[bytes]") -> None:
    """The input ends when the parent does, however it ends. So does the child, even in mid-task."""
    try:
        while True:
            calls.put(pickle.load(source))
    finally:
        os._exit(0)
