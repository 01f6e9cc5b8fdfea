"""What runs on a worker, be it a thread, a process or another machine: bytes in, bytes out.

Even a thread gets its work as a pickle, so no two tasks share a BDD manager or a cache.
"""

import contextvars
import copyreg
import hashlib
import io
import os
import pickle
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

from faulttree import budget
from faulttree.errors import LimitError, ModelError
from faulttree.version import VERSION

WANTED: set[str] = set()  # the jobs that this process is waiting for
_PROCESS = os.urandom(8).hex()
_kept = threading.local()  # the last job's `work`, unpickled


class WorkersError(ModelError):
    """The workers cannot be used at all."""


class WorkerDiedError(LimitError):
    pass


class _Abandoned(BaseException):
    """Ends a task whose result nobody waits for. No `except Exception` on the way stops it."""


def new_job() -> str:
    return f"{_PROCESS}-{os.getpid()}-{os.urandom(8).hex()}"


@cache
def release() -> str:
    """The version, with a digest of the source, since the commits between releases share one."""
    sources = Path(__file__).parents[1].rglob("[!.]*.py")
    texts = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)
    return f"{VERSION}+{hashlib.sha256(b''.join(texts)).hexdigest()[:8]}"


def wrong_version(worker: str, version: str | None) -> WorkersError:
    has = f"has faulttree {version}" if version else "has no faulttree, or an older one"
    fix = "install this same faulttree for every worker, and start them again"
    return WorkersError(f"{worker} {has}, and this is faulttree {release()}", None, fix)


def packed(value: object) -> bytes:
    file = io.BytesIO()
    pickler = pickle.Pickler(file, protocol=5)
    read_only = {MappingProxyType: lambda mapping: (_read_only, (dict(mapping),))}
    pickler.dispatch_table = copyreg.dispatch_table | read_only
    pickler.dump(value)
    return file.getvalue()


def _read_only(mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
    return MappingProxyType(mapping)


def run(version: str, job: str, work: bytes, task: bytes) -> bytes | str:
    """The pickled outcome; or this worker's version, if it is not the caller's.

    Every version must keep this name and these arguments, so that a mismatch can be told.
    """
    if version != release():
        return release()
    is_abandoned = _watch(job)
    try:
        with _one_blas_thread():
            # A forked worker would otherwise inherit the caller's budget, and its executor.
            return packed(contextvars.Context().run(_outcome, job, work, task, is_abandoned))
    except (ModelError, LimitError) as error:
        return packed(error)
    except _Abandoned:
        return packed(LimitError("the task was cancelled"))


def _outcome(job: str, work: bytes, task: bytes, is_abandoned: Callable[[], bool]) -> object:
    def stop_if_abandoned(stage: str) -> None:
        if is_abandoned():
            raise _Abandoned

    if getattr(_kept, "job", None) != job:
        _kept.work, _kept.job = pickle.loads(work), job
    item, limits, seconds_left = pickle.loads(task)
    limits = replace(limits, progress=stop_if_abandoned, is_worker=True)
    with budget.within(limits), budget.share(min(1.0, seconds_left / limits.seconds)):
        return _kept.work(item)


def _watch(job: str) -> Callable[[], bool]:
    """Tells whether the task is abandoned. Nothing can kill a thread, so it has to ask."""
    is_callers_process = job.startswith(f"{_PROCESS}-{os.getpid()}-")
    return lambda: is_callers_process and job not in WANTED


_blas_lock, _blas_limit, _blas_users = threading.Lock(), ExitStack(), 0


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """The setting is the whole process's, so the last task to end restores it."""
    global _blas_users
    with _blas_lock:
        # Our own processes start with one thread.
        if not _blas_users and os.environ.get("OPENBLAS_NUM_THREADS") != "1":
            import scipy.linalg  # noqa: F401  (only a BLAS that is loaded can be limited)
            from threadpoolctl import threadpool_limits

            _blas_limit.enter_context(threadpool_limits(1))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limit.close()
