"""Reads a BDD from a library's DDDMP dump, which is faster than walking it from Python."""

import os
import sys
import tempfile
from collections.abc import Callable

import numpy as np

from faulttree.numerics.arrays import Indices


def dumped(write: Callable[[str], None]) -> bytes:
    """What `write` puts in the file whose name it is given."""
    if sys.platform == "linux" and os.path.isdir("/proc/self/fd"):
        # A file in memory cannot be left behind, even by a kill.
        with open(os.memfd_create("bdd"), "rb") as file:
            write(f"/proc/self/fd/{file.fileno()}")
            return file.read()
    with tempfile.TemporaryDirectory() as folder:
        write(os.path.join(folder, "bdd"))
        with open(os.path.join(folder, "bdd"), "rb") as file:
            return file.read()


def read(dump: bytes) -> tuple[Indices, list[int]]:
    """Rows of level, high and low, and the roots. In a dump, node 1 is true and −n is not n."""
    start = dump.index(b"\n.nodes")
    header = {line.split()[0]: line.split()[1:] for line in dump[:start].splitlines() if line}
    first, second = dump[start + 8 : dump.rindex(b".end")].split(b"\n", 2)[:2]
    body = dump[start + 9 + len(first) : dump.rindex(b".end")]
    rows = np.fromstring(body, dtype=np.intp, sep=" ").reshape(-1, len(second.split()))
    levels = np.array(sorted(map(int, header[b".permids"])))
    table = np.column_stack([levels[rows[:, -3]], _literals(rows[:, -2]), _literals(rows[:, -1])])
    return table, _literals(np.array([int(root) for root in header[b".rootids"]])).tolist()


def _literals(edges: Indices) -> Indices:
    node = np.abs(edges) - 1
    return np.asarray(2 * node + ((edges < 0) ^ (node == 0)))
