"""After each save, cancels the analysis that is running and starts another."""

import asyncio
from collections.abc import Callable

from faulttree.editor.live import job
from faulttree.editor.live.board import Board
from faulttree.editor.live.watching import Watch
from faulttree.editor.live.workers import Worker, Workers
from faulttree.sharing.worker import WorkerDiedError

# In mid-save a file may be missing or empty, so a mistake is shown only if it lasts this long.
_MISTAKE_SECONDS = 0.15
_QUICK_SECONDS = 3.0  # an analysis that is this quick is worth keeping a request waiting
_DIED = "error: the analysis was ended from outside, perhaps for lack of memory; save to try again"


class Follower:
    def __init__(self, wanted: job.Job, board: Board, prepare: Callable[[], None] | None) -> None:
        self._job, self._board, self._prepare = wanted, board, prepare
        self._watch = Watch(wanted.paths)
        self._settled = asyncio.Event()

    async def follow(self) -> None:
        """Runs until it is cancelled, and leaves no process behind."""
        async with asyncio.TaskGroup() as tasks:
            workers = Workers(self._prepare, tasks)
            try:
                while True:
                    self._settled.clear()
                    self._board.begin()
                    self._watch = Watch(self._watch.stamps)
                    update = tasks.create_task(self._update(workers))
                    await self._watch.until_saved()
                    update.cancel()
            finally:
                workers.close()
                self._settled.set()

    async def until_current(self) -> None:
        """Waits for the board to show the files as they are now, unless the analysis is long."""
        await self._settled.wait()
        while self._watch.look():
            self._settled.clear()
            await self._settled.wait()

    async def _update(self, workers: Workers) -> None:
        async with workers.one() as worker:
            try:
                if not (errors := await self._analyze(worker)):
                    await workers.until_one_is_free()  # so that no save waits for plots
                    plotted = await worker.call(job.plot)
                    self._board.finish(plotted.errors, plotted.html)
                    return
            except WorkerDiedError:
                errors = [_DIED]
        await asyncio.sleep(_MISTAKE_SECONDS)
        self._board.finish(errors)
        self._settled.set()

    async def _analyze(self, worker: Worker) -> list[str]:
        """Shows the tree and the numbers, or returns the errors."""
        outcome, self._watch.stamps = await worker.call(job.read, self._job)
        self._board.warnings = outcome.warnings
        if outcome.errors:
            return outcome.errors
        patience = asyncio.get_running_loop().call_later(_QUICK_SECONDS, self._settled.set)
        try:
            self._board.begin(has_read=True)
            outcome = await worker.call(job.analyze, self._job)
        finally:
            patience.cancel()
        if not outcome.errors:
            self._board.show(outcome.html)
            self._settled.set()
        return outcome.errors
