"""Copies BDDs out of a library, as rows of level, high and low, and the roots' literals."""

import os
import sys
from collections.abc import Callable, Sequence

import numpy as np

from faulttree.bdd.engines.interface import Function
from faulttree.numerics.arrays import Indices

DUMP_FROM = 300  # nodes; past this, reading the library's dump beats a walk in Python


def by_walk(
    roots: Sequence[Function],
    true: Function,
    branches: Callable[[Function], tuple[int, Function, Function]],
    is_negated: Callable[[Function], bool] | None = None,
) -> tuple[Indices, list[int]]:
    """Breadth first. Give `is_negated` if `branches` (level, high, low) ignores a negation."""
    literals, found = {~true: 0, true: 1}, list[Function]()

    def literal(function: Function) -> int:
        if function not in literals:
            found.append(node := ~function if is_negated and is_negated(function) else function)
            literals[node], literals[~node] = 2 * len(found), 2 * len(found) + 1
        return literals[function]

    root_literals = [literal(root) for root in roots]
    # `found` grows while it is read, until every node has been met.
    rows = [(level, literal(high), literal(low)) for level, high, low in map(branches, found)]
    return np.array(rows, dtype=np.intp), root_literals


def _dumped(write: Callable[[str], None]) -> bytes:
    if sys.platform == "linux" and os.path.isdir("/proc/self/fd"):
        # A file in memory cannot be left behind, even by a kill.
        with open(os.memfd_create("bdd"), "rb") as file:
            write(f"/proc/self/fd/{file.fileno()}")
            return file.read()
    import tempfile  # here, since it slows the start-up

    with tempfile.TemporaryDirectory() as folder:
        write(path := os.path.join(folder, "bdd"))
        with open(path, "rb") as file:
            return file.read()


def by_dump(write: Callable[[str], None]) -> tuple[Indices, list[int]]:
    """`write(path)` saves a DDDMP file, in which node 1 is true and −n is the negation of n."""
    dump = _dumped(write)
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
