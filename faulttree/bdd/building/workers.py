"""Runs attempts in child processes, since only a kill can stop a library in mid-operation.

A child is a fresh interpreter that imports nothing of the caller's, so notebooks and scripts
with no `__main__` guard work.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from faulttree import budget
from faulttree.bdd.building.attempt import Attempt
from faulttree.bdd.diagram import Diagram
from faulttree.errors import LimitError

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_STACK_BYTES = 250 * 2**20  # a library recurses once a level, in C
_SET_PARENT_DEATH_SIGNAL = 1


def cores() -> int:
    if budget.limits().is_worker:
        return 1
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A pool of child processes, which are all killed on leaving the `with` block."""

    def __init__(self) -> None:
        self.running: dict[Hashable, Attempt] = {}
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._finished: queue.Queue[tuple[Hashable, Any, subprocess.Popen[bytes]]] = queue.Queue()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        for child in self._all:
            child.kill()
        for child in self._all:
            child.wait()
            for pipe in filter(None, (child.stdin, child.stdout)):
                with suppress(OSError):
                    pipe.close()

    def start(self, key: Hashable, attempt: Attempt) -> None:
        child = self._idle.pop() if self._idle else self._spawn()
        self.running[key] = attempt
        threading.Thread(target=self._converse, args=(key, attempt, child), daemon=True).start()

    def _spawn(self) -> "subprocess.Popen[bytes]":
        child = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.fspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._all.append(child)
        return child

    def _converse(self, key: Hashable, attempt: Attempt, child: "subprocess.Popen[bytes]") -> None:
        assert child.stdin and child.stdout
        try:
            pickle.dump(attempt, child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
        except (OSError, ValueError, EOFError, MemoryError, pickle.UnpicklingError):
            message = "the process that built the BDD died, most likely for lack of memory"
            answer = budget.OutOfMemoryError(message)
        self._finished.put((key, answer, child))

    def next_finished(self, stage: str) -> tuple[Hashable, Diagram | None]:
        while True:
            budget.check(stage)
            with suppress(queue.Empty):
                key, answer, child = self._finished.get(timeout=0.05)
                break
        if isinstance(answer, LimitError):
            raise answer
        del self.running[key]
        self._idle.append(child)
        return key, answer


def serve() -> None:
    """The child: answers attempts until its input ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    sys.setrecursionlimit(200_000)  # for dd's pure-Python BDD
    threading.stack_size(_STACK_BYTES)
    threading.Thread(target=_answer_all).start()


def _answer_all() -> None:
    # A library may print, so the answers get a channel of their own.
    with open(os.dup(1), "wb") as answers, suppress(EOFError):
        os.dup2(2, 1)
        while True:
            try:
                answer: object = pickle.load(sys.stdin.buffer).run()
            except LimitError as error:
                answer = error
            pickle.dump(answer, answers, protocol=5)
            answers.flush()
