"""Runs a command, and measures its time and peak memory."""

import mmap
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

FAULTTREE = (sys.executable, "-m", "faulttree")


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float
    output: str
    failure: str | None  # why the command did not succeed
    cpu_seconds: float = 0.0  # which other work on the machine hardly changes


class _FamilyPeak:
    """Samples the memory of a process and its children together, where /proc shows them."""

    def __init__(self, pid: int) -> None:
        self.mib, self.has_ended = 0.0, threading.Event()
        threading.Thread(target=self._watch, args=(pid,), daemon=True).start()

    def _watch(self, pid: int) -> None:
        while not self.has_ended.wait(0.1):
            with suppress(OSError):
                children = Path(f"/proc/{pid}/task/{pid}/children").read_bytes().split()
                sizes = [
                    Path(f"/proc/{int(n)}/statm").read_bytes()
                    for n in (str(pid).encode(), *children)
                ]
                pages = sum(int(size.split()[1]) for size in sizes)
                self.mib = max(self.mib, pages * mmap.PAGESIZE / 2**20)


def measure(command: Sequence[str], timeout: float) -> Run:
    """The peak is of resident memory. Linux counts it from the fork, so keep the caller small."""
    if sys.platform == "win32":
        raise SystemExit("measuring peak memory needs Linux or macOS")
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        watchdog = threading.Timer(timeout, process.kill)
        watchdog.start()
        family = _FamilyPeak(process.pid)
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            watchdog.cancel()
            family.has_ended.set()
            process.kill()  # does nothing once it has ended
        output.seek(0)
        errors.seek(0)
        printed, said = (file.read().decode("utf-8", "replace") for file in (output, errors))
    failure = None
    if process.returncode:
        first_line = said.strip().partition("\n")[0]
        failure = "timed out" if seconds >= timeout else f"exit {process.returncode}: {first_line}"
    per_mib = 2**20 if sys.platform == "darwin" else 2**10
    mib = max(usage.ru_maxrss / per_mib, family.mib)
    return Run(seconds, mib, printed, failure, usage.ru_utime + usage.ru_stime)
