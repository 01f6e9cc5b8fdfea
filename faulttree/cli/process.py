"""Settings for a process that runs one command and ends. A library must not make them."""

import atexit
import gc
import importlib.util
import io
import os
import sys

_NUMPY_EXTRAS = ("f2py", "testing")


def prepare() -> None:
    # A model is a great many small objects that all stay alive, so collecting is wasted time.
    gc.set_threshold(200_000, 50, 1000)
    atexit.register(gc.freeze)
    # Idle BLAS threads would spin, and slow the start of a small job.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe in a code page that cannot hold every label.
            keeps = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keeps else "utf-8", errors="replace")


def defer_numpy_extras() -> None:
    """scipy runs `from numpy import *`, and loading these takes longer than a small analysis."""
    for name in _NUMPY_EXTRAS:
        spec = None if f"numpy.{name}" in sys.modules else importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name, module)
