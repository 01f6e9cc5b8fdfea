"""A child process that runs one job at a time, and is killed when a long one is not wanted."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from faulttree.sharing.processes import Processes
from faulttree.sharing.worker import WorkerDiedError

T = TypeVar("T")
_PATIENCE = 1.0  # seconds; a shorter job is left to end, since a new process costs about as much


class StoppedError(Exception):
    """The job was given up."""


class Worker:
    def __init__(self, prepare: Callable[[], None]) -> None:
        self._prepare = prepare
        self._process = Processes(1)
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
                    await asyncio.wrap_future(self._process.submit(self._prepare))
                    self.is_ready = True
                if asked_in == self._round:
                    self._started = time.monotonic()
                    result: T = await asyncio.wrap_future(self._process.submit(job, *arguments))
                    return result
            except WorkerDiedError:
                self.stop()
                if asked_in == self._round:
                    raise RuntimeError("its process ended") from None
            except Exception as error:
                raise RuntimeError(repr(error)) from None
            except asyncio.CancelledError:
                self.stop()
                raise
            finally:
                self._started = None
        raise StoppedError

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
        self._process.shutdown()
        self._process, self.is_ready = Processes(1), False
