"""Keeps an executor fed with tasks, tries again those whose worker died, and restores the order."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from faulttree import budget
from faulttree.sharing import worker
from faulttree.sharing.cluster import Cluster, adapted, relay
from faulttree.sharing.processes import Processes

# For each worker: tasks handed out, and results that may wait behind a slow task.
_IN_FLIGHT, _AHEAD = 2, 64
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 10.0


def workers_of(executor: Executor | None) -> int:
    if executor is None:
        return 1
    if isinstance(executor := adapted(executor), Cluster | Processes):
        return executor.size
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


@dataclass
class _Task:
    item: Any
    outcome: Any = None
    is_done: bool = False
    is_suspect: bool = False  # its worker has died once


class Dispatch:
    """Runs one job. With `own_limits` each item has those, and else all share the caller's.

    `follow_up` sees each item with its outcome as soon as there is one. If it gives another
    item, that is run in its place.
    """

    def __init__(
        self,
        executor: Executor,
        work: Callable[[Any], Any],
        own_limits: budget.Limits | None = None,
        follow_up: Callable[[Any, Any], Any] = lambda item, outcome: None,
    ) -> None:
        self._executor = adapted(executor)
        self._size = workers_of(self._executor)
        self._job, self._work = worker.new_job(), worker.packed(work)
        self._own_limits, self._follow_up = own_limits, follow_up
        self._flying: dict[Future[Any], _Task] = {}
        self._suspects: deque[_Task] = deque()
        self._cleanup = ExitStack()
        # A task stops itself at its limit, and may take as long again to list its results. One
        # that is stuck inside a library cannot, and is killed after this time, with this error.
        self._stuck = own_limits and (
            2 * own_limits.seconds + _GRACE_SECONDS,
            budget.out_of_time(own_limits.seconds),
        )

    def outcomes(self, items: Iterable[Any]) -> Generator[Any, None, None]:
        """In order. A task that fails has its exception as its outcome."""
        waiting, tasks = iter(items), deque[_Task]()
        worker.WANTED.add(self._job)
        try:
            while True:
                for item in islice(waiting, self._room(len(tasks))):
                    tasks.append(_Task(item))
                    self._submit(tasks[-1])
                if self._suspects and not self._flying:
                    self._submit(self._suspects.popleft())
                if not tasks:
                    return
                self._collect()
                while tasks and tasks[0].is_done:
                    yield tasks.popleft().outcome
        finally:
            worker.WANTED.discard(self._job)
            for future in self._flying:
                future.cancel()
            self._cleanup.close()

    def _room(self, unreported: int) -> int:
        """A suspect runs alone, so that a second death is its own doing and harms no other."""
        if self._suspects or any(task.is_suspect for task in self._flying.values()):
            return 0
        room = _IN_FLIGHT * self._size - len(self._flying)
        return max(0, min(room, _AHEAD * self._size - unreported))

    def _submit(self, task: _Task) -> None:
        limits = replace(self._own_limits or budget.limits(), progress=None, executor=None)
        seconds = limits.seconds if self._own_limits else budget.seconds_left()
        data = worker.packed((task.item, limits, seconds))
        call: tuple[Any, ...] = worker.run, worker.release(), self._job, self._work, data
        if isinstance(self._executor, Cluster):
            call = relay, self._stuck, *call
        try:
            future = self._executor.submit(*call)
        except BrokenExecutor:
            # One death breaks a ProcessPoolExecutor for good, so our own processes take over.
            self._executor = self._cleanup.enter_context(Processes(self._size))
            future = self._executor.submit(*call)
        self._flying[future] = task

    def _collect(self) -> None:
        wait(self._flying, _POLL_SECONDS, FIRST_COMPLETED)
        for future in [future for future in self._flying if future.done()]:
            self._settle(self._flying.pop(future), future)
        if isinstance(self._executor, Cluster):
            self._executor.check()
        if not self._stuck:
            budget.check()
        elif isinstance(self._executor, Processes):
            self._executor.stop_after(*self._stuck)

    def _settle(self, task: _Task, future: Future[Any]) -> None:
        task.outcome = _outcome_of(future)
        if _is_death(task.outcome):
            if not task.is_suspect:
                task.is_suspect = True
                self._suspects.append(task)
                return
            message = "the worker died twice at this task, most likely for lack of memory"
            task.outcome = worker.WorkerDiedError(message)
        if (item := self._follow_up(task.item, task.outcome)) is None:
            task.item, task.is_done = None, True
        else:
            task.item = item
            self._submit(task)


def _outcome_of(future: Future[Any]) -> Any:
    if future.cancelled():
        raise worker.WorkersError("the workers were shut down, or their scheduler was lost")
    error = future.exception()
    if isinstance(error, ModuleNotFoundError) and "faulttree" in str(error):
        raise worker.wrong_version("a worker", None)
    if isinstance(error, Exception):
        return error
    if isinstance(answer := future.result(), str):
        raise worker.wrong_version("a worker", answer)
    return pickle.loads(answer)


def _is_death(outcome: object) -> bool:
    is_dasks = type(outcome).__name__ == "KilledWorker"
    return is_dasks or isinstance(outcome, BrokenExecutor | worker.WorkerDiedError)
