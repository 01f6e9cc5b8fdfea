"""Two child processes with their libraries loaded, so that a save finds one ready.

Only a process can be stopped in the middle of a call into C. While one is being replaced, which
takes a few seconds of imports, the other serves.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

from faulttree.editor.live import job
from faulttree.sharing.processes import Processes
from faulttree.sharing.worker import WorkerDiedError

Answer = TypeVar("Answer")

# A call that is no longer wanted may finish if it takes less than this in all, since that is
# cheaper than starting a new process.
_SHORT_SECONDS = 2.0
_POLL_SECONDS = 0.02


class Worker:
    def __init__(self, prepare: Callable[[], None] | None) -> None:
        self.process = Processes(1, prepare)
        self._last: Future[Any] | None = None

    async def call(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        self._last = future = self.process.submit(function, *arguments)
        answer: Answer = await asyncio.wrap_future(future)
        return answer

    async def recover(self) -> None:
        """Ends the call that was left running. A killed process is replaced by the next call."""
        while self._last and not self._last.done():
            self.process.stop_after(_SHORT_SECONDS, WorkerDiedError("it was cancelled"))
            await asyncio.sleep(_POLL_SECONDS)
        await self.attempt(job.rest)

    async def attempt(self, function: Callable[[], object]) -> None:
        with suppress(Exception):  # whatever is wrong will show with the next model
            await self.call(function)


class Workers:
    def __init__(self, prepare: Callable[[], None] | None, tasks: asyncio.TaskGroup) -> None:
        self._tasks = tasks
        self._all = first, spare = Worker(prepare), Worker(prepare)
        # The last one used goes first, as it has imported all that this model needs.
        self._ready: asyncio.LifoQueue[Worker] = asyncio.LifoQueue()
        self._ready.put_nowait(first)
        self._warming, self._is_closed = asyncio.Lock(), False
        tasks.create_task(self._warm_up(spare))

    @asynccontextmanager
    async def one(self) -> AsyncIterator[Worker]:
        worker = await self._ready.get()
        try:
            yield worker
        finally:
            if not self._is_closed:
                self._tasks.create_task(self._take_back(worker))

    async def until_one_is_free(self) -> None:
        while self._ready.empty():
            await asyncio.sleep(_POLL_SECONDS)

    def close(self) -> None:
        self._is_closed = True
        for worker in self._all:
            worker.process.shutdown()

    async def _take_back(self, worker: Worker) -> None:
        await worker.recover()
        if self._warming.locked():  # never both at once, or a save would have to wait
            self._ready.put_nowait(worker)
        else:
            await self._warm_up(worker)

    async def _warm_up(self, worker: Worker) -> None:
        async with self._warming:
            await worker.attempt(job.warm_up)
        self._ready.put_nowait(worker)
