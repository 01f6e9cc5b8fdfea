"""A child process that runs one job at a time, and is killed when a long one is not wanted."""

import asyncio
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")
_PATIENCE = 1.0  # seconds; a shorter job is left to end, since a new process costs about as much


class StoppedError(Exception):
    """The job was given up."""


class Worker:
    def __init__(self, prepare: Callable[[], None]) -> None:
        self._prepare = prepare
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = asyncio.Lock()
        self._round = 0  # jobs of an earlier round are not wanted
        self._started: float | None = None  # the running job's start
        self.is_ready = False

    async def start(self) -> None:
        with suppress(StoppedError):
            await self.run(int)

    async def run(self, job: Callable[..., T], *arguments: object) -> T:
        """Raises `StoppedError` if the job is given up, and `RuntimeError` if it breaks."""
        asked_in = self._round
        async with self._turn:
            try:
                if not self.is_ready:
                    await self._ask(self._prepare, ())
                    self.is_ready = True
                if asked_in != self._round:
                    raise StoppedError
                self._started = time.monotonic()
                result: T = await self._ask(job, arguments)
                return result
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self.stop()
                if asked_in != self._round:
                    raise StoppedError from None
                raise RuntimeError("its process ended") from None
            except asyncio.CancelledError:
                self.stop()
                raise
            finally:
                self._started = None

    async def _ask(self, job: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
        # -P keeps a stray `numpy.py` in the folder of the models from being imported.
        self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        result = await asyncio.to_thread(_exchange, self._process, (job, arguments))
        if isinstance(result, RuntimeError):
            raise result
        return result

    def give_up(self) -> None:
        """Drops the jobs that wait, and the running one unless it ends soon."""
        self._round += 1
        if (started := self._started) is not None:
            delay = started + _PATIENCE - time.monotonic()
            asyncio.get_running_loop().call_later(delay, self._stop_job, started)

    def _stop_job(self, started: float) -> None:
        if self._started == started:
            self.stop()

    def stop(self) -> None:
        process, self._process, self.is_ready = self._process, None, False
        if process:
            process.kill()
            process.wait()


def _exchange(process: "subprocess.Popen[bytes]", request: object) -> Any:
    assert process.stdin and process.stdout
    pickle.dump(request, process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not mix with the answers
    requests: SimpleQueue[tuple[Callable[..., object], tuple[object, ...]]] = SimpleQueue()

    def listen() -> None:
        """However the server ends, its pipe closes, and then this ends even in mid-job."""
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, arguments = requests.get()
        try:
            result = job(*arguments)
        except Exception as error:
            result = RuntimeError(repr(error))
        try:
            pickle.dump(result, answers)
            answers.flush()
        except OSError:
            os._exit(0)


if __name__ == "__main__":
    _serve()
