"""Runs a command, and measures its wall time and peak memory."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

FAULTTREE = (sys.executable, "-m", "faulttree")


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float
    output: str
    failure: str | None  # why the command did not succeed


def measure(command: Sequence[str], timeout: float) -> Run:
    """The peak is of resident memory. Linux counts it from the fork, so keep the caller small."""
    if sys.platform == "win32":
        raise SystemExit("measuring peak memory needs Linux or macOS")
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        watchdog = threading.Timer(timeout, process.kill)
        watchdog.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            watchdog.cancel()
            process.kill()  # does nothing once it has ended
        output.seek(0)
        errors.seek(0)
        printed, said = (file.read().decode("utf-8", "replace") for file in (output, errors))
    failure = None
    if process.returncode:
        first_line = said.strip().partition("\n")[0]
        failure = "timed out" if seconds >= timeout else f"exit {process.returncode}: {first_line}"
    per_mib = 2**20 if sys.platform == "darwin" else 2**10
    return Run(seconds, usage.ru_maxrss / per_mib, printed, failure)
