"""Waits until one of a model's files is saved.

An editor may save by putting a new file in the old one's place, so it is the folders that are
watched. The files' stamps are compared too, for what a watcher misses: a save before it began, a
folder that did not exist, a link that was pointed elsewhere, or a network drive.
"""

import asyncio
import os
from collections.abc import Iterable
from contextlib import aclosing, suppress

Stamp = tuple[int, ...]

_LOOK_MS = 200  # between comparisons of the stamps
_QUIET_MS = 20  # without a change, after which a save is taken to be whole


def stamp(path: str) -> Stamp:
    """Differs after a save. It is empty for a file that is missing."""
    try:
        found = os.stat(path)
    except (OSError, ValueError):
        return ()
    return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


class Watch:
    """`stamps` may be replaced during the wait, once it is known what the model includes."""

    def __init__(self, paths: Iterable[str]) -> None:
        self.stamps = {path: stamp(path) for path in paths}
        self._saved = asyncio.Event()

    def look(self) -> bool:
        """Whether a file has been saved. If so, the wait ends."""
        if any(stamp(path) != known for path, known in self.stamps.items()):
            self._saved.set()
        return self._saved.is_set()

    async def until_saved(self) -> None:
        while not self.look():
            # Where the system refuses a watcher, the stamps are enough.
            with suppress(OSError, RuntimeError):
                await self._watch_folders()
                continue
            await asyncio.sleep(_LOOK_MS / 1000)

    async def _watch_folders(self) -> None:
        """Returns after a save, or when there are other files to watch."""
        from watchfiles import awatch

        paths = set(self.stamps)
        files = {os.path.realpath(path) for path in paths if self.stamps[path]}
        batches = awatch(
            *({os.path.dirname(file) for file in files} or {os.curdir}),
            watch_filter=None,
            recursive=False,
            step=_QUIET_MS,
            debounce=_LOOK_MS,
            rust_timeout=_LOOK_MS,
            yield_on_timeout=True,
            stop_event=self._saved,
        )
        async with aclosing(batches):
            async for changes in batches:
                if any(path in files for _, path in changes):
                    self._saved.set()
                if self.look() or paths != set(self.stamps):
                    return
