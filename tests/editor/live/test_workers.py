import asyncio
import os
import sys

import pytest

from faulttree.editor.live import job, workers

psutil = pytest.importorskip("psutil", reason="psutil is not installed")

# Starts a child, then stays in one call into C, which holds the interpreter's lock.
STUCK = f"""
import subprocess
subprocess.Popen([{sys.executable!r}, "-c", "import time; time.sleep(100)"])
sum(range(10**15))
"""


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_cancelled_call_into_c_is_killed_with_its_children(monkeypatch):
    monkeypatch.setattr(workers, "_SHORT_SECONDS", 0)
    monkeypatch.setattr(job, "rest", os.getpid)  # spares the imports

    async def cancel(worker):
        first = psutil.Process(await worker.call(os.getpid))
        stuck = asyncio.create_task(worker.call(exec, STUCK, {}))
        while not (children := first.children()):
            await asyncio.sleep(0.01)
        stuck.cancel()
        await worker.recover()
        while not all(map(is_gone, [first, *children])):
            await asyncio.sleep(0.01)
        assert await worker.call(os.getpid) != first.pid

    worker = workers.Worker(None)
    with worker.process:
        asyncio.run(asyncio.wait_for(cancel(worker), 30))
