"""The time, memory, BDD library and workers that the running job may use, and its progress.

Long loops all over the package call `check`, so the budget is a context variable, not an argument.
"""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

from faulttree.errors import LimitError, ModelError

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_SECONDS = 300.0
GIB = 2**30


@dataclass(frozen=True)
class Limits:
    seconds: float = DEFAULT_SECONDS
    gib: float | None = None  # None is half the machine's memory
    engine: str | None = None  # the BDD library; None lets the machine decide
    progress: Callable[[str], None] | None = None
    executor: "Executor | None" = None  # for the work that can be shared out
    is_worker: bool = False  # one of several, each of which keeps to one core

    def __post_init__(self) -> None:
        if not (self.seconds > 0 and (self.gib is None or self.gib > 0)):
            raise ModelError("the limits on time and memory must be above 0")
        if self.executor is not None and not _is_executor(self.executor):
            raise ModelError(
                f"an Executor is needed, not {type(self.executor).__name__}",
                None,
                "give a ProcessPoolExecutor, or what a Dask client's get_executor() gives",
            )


def _is_executor(given: object) -> bool:
    from concurrent.futures import Executor

    return isinstance(given, Executor)


class OutOfTimeError(LimitError):
    pass


class OutOfMemoryError(LimitError):
    pass


_UNLIMITED = (Limits(), math.inf)
_RUNNING: ContextVar[tuple[Limits, float] | None] = ContextVar("budget", default=None)
_HELD: ContextVar[int] = ContextVar("held", default=0)  # bytes, by the running job's model


def _running() -> tuple[Limits, float]:
    return _RUNNING.get() or _UNLIMITED


@contextmanager
def within(limits: Limits, held: int = 0) -> Iterator[None]:
    """Runs the block under these limits. Within another such block, the outer limits hold.

    `held` is the memory that its model already takes.
    """
    held_token = _HELD.set(_HELD.get())
    token = _RUNNING.set(_RUNNING.get() or (limits, time.monotonic() + limits.seconds))
    try:
        hold(held)
        yield
    except MemoryError:
        raise out_of_memory() from None
    finally:
        _HELD.reset(held_token)
        _RUNNING.reset(token)


@contextmanager
def share(fraction: float) -> Iterator[None]:
    """Lets the block use only this part of the time that is left."""
    limits, _ = _running()
    token = _RUNNING.set((limits, time.monotonic() + fraction * seconds_left()))
    try:
        yield
    finally:
        _RUNNING.reset(token)


def seconds_left() -> float:
    return _running()[1] - time.monotonic()


def check(stage: str | None = None) -> None:
    """Raises if time is up. Otherwise shows `stage`, if given, as the job's progress."""
    limits, deadline = _running()
    if time.monotonic() > deadline:
        raise out_of_time(limits.seconds)
    if stage:
        show(stage)


def show(stage: str) -> None:
    if progress := _running()[0].progress:
        progress(stage)


def out_of_time(seconds: float) -> OutOfTimeError:
    return OutOfTimeError(f"the time limit of {seconds:g} s was reached; --time-limit raises it")


def limits() -> Limits:
    return _running()[0]


def engine() -> str | None:
    return _running()[0].engine


def hold(size: int) -> None:
    """Counts a model of this many bytes against the memory limit, unless more is counted."""
    if size <= _HELD.get():
        return
    if size > _memory_limit():
        raise OutOfMemoryError(
            f"the model alone needs about {size / GIB:.3g} GiB or more, and the memory limit is "
            f"{_memory_limit() / GIB:.3g} GiB; --memory-limit raises it"
        )
    if _RUNNING.get():
        _HELD.set(size)


def take(size: int) -> None:
    """Counts this many bytes more, for a part of the model that is about to be read."""
    hold(_HELD.get() + size)


def memory() -> int:
    """The bytes that the model leaves of the memory limit."""
    return _memory_limit() - _HELD.get()


def _memory_limit() -> int:
    gib = _running()[0].gib
    return machine_memory() // 2 if gib is None else int(min(gib, 2**20) * GIB)


def out_of_memory() -> OutOfMemoryError:
    gib = _memory_limit() / GIB
    return OutOfMemoryError(
        f"the memory limit of {gib:.3g} GiB was reached; --memory-limit raises it"
    )


def machine_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 if known else 8 * GIB
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
