"""Process-wide settings: right for a command that runs and ends, wrong for a library to make."""

import atexit
import gc
import importlib.util
import io
import os
import sys

_NUMPY_EXTRAS = ("f2py", "testing")  # scipy loads them through `from numpy import *`


def prepare() -> None:
    # A model is a great many small objects that stay alive, so collecting garbage wastes time.
    gc.set_threshold(200_000, 50, 1000)
    atexit.register(gc.freeze)
    # Idle BLAS threads would spin, and slow the start of a small job.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    # Once glibc has freed a block this large, it keeps smaller ones for the next array, and no
    # longer asks the system for fresh pages each time. The block is never touched.
    bytes(16 * 2**20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe in a code page that cannot hold every label.
            keeps = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keeps else "utf-8", errors="replace")


def prepare_worker() -> None:
    prepare()
    importlib.import_module("numpy")
    defer_numpy_extras()


def defer_numpy_extras() -> None:
    """Keeps scipy from loading two unused parts of numpy: a tenth of a small Markov analysis."""
    for name in _NUMPY_EXTRAS:
        spec = None if f"numpy.{name}" in sys.modules else importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name, module)
