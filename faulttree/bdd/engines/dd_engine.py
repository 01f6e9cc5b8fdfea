"""The dd library: CUDD where its wheel holds it, and otherwise its pure-Python BDD."""

import importlib
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from faulttree.bdd.diagram import Indices
from faulttree.bdd.engines import Function, Overflow, dddmp

BYTES_PER_NODE = 56  # the node, and its share of the unique table and of the cache
_BYTES_PER_VARIABLE = 2200
_BASE_BYTES = 2**21
_DUMP_FROM = 300  # nodes
# Below this many nodes, garbage is kept: an operation that overflowed then resumes from the cache.
_COLLECT_FROM = 4_000_000


@cache
def _library() -> Any:
    # dd imports networkx if it can, which doubles the start-up time and is never used here.
    hidden = "networkx" not in sys.modules
    if hidden:
        sys.modules["networkx"] = None  # type: ignore[assignment]
    try:
        import dd

        return importlib.import_module(dd.BDD.__module__)
    finally:
        if hidden:
            del sys.modules["networkx"]


@cache
def _unchecked() -> type:
    return type("BDD", (importlib.import_module("dd.bdd").BDD,), {"__del__": lambda _: None})


def has_cudd() -> bool:
    return bool(_library().__name__ == "dd.cudd")


class DdManager:
    def __init__(self, sifting: bool) -> None:
        self._is_cudd, self._sifting = has_cudd(), sifting
        if self._is_cudd:
            self._bdd = _library().BDD(memory_estimate=2**28, initial_cache_size=2**14)
            # With no bar on its hit rate, the cache grows with the nodes alone, so runs repeat.
            self._bdd.configure(
                reordering=sifting, min_hit=0, max_cache_hard=2**14, loose_up_to=2**22
            )
        else:
            self._bdd = _library().BDD()
            # dd checks at the end that no node is held, which a collected cycle cannot promise.
            self._bdd._bdd.__class__ = _unchecked()
        self._variables: list[Function] = []
        self._allowed = sys.maxsize
        self.true = self._bdd.true

    def variables(self, count: int) -> list[Function]:
        names = [str(index) for index in range(len(self._variables), count)]
        self._bdd.declare(*names)
        self._variables += map(self._bdd.var, names)
        return self._variables[:count]

    def allow(self, nodes: int) -> None:
        self._allowed = nodes
        if self._is_cudd:
            fixed = _BASE_BYTES + _BYTES_PER_VARIABLE * len(self._variables)
            self._bdd.configure(
                max_memory=fixed + BYTES_PER_NODE * nodes,
                max_cache_hard=min(2**28, max(2**14, nodes // 2)),
                garbage_collection=self._sifting or nodes > _COLLECT_FROM,
            )

    def both(self, left: Function, right: Function) -> Function:
        self._check()
        try:
            return left & right
        except ValueError:  # CUDD has returned NULL
            raise Overflow from None

    def choose(self, test: Function, high: Function, low: Function) -> Function:
        self._check()
        try:
            return self._bdd.ite(test, high, low)
        except ValueError:
            raise Overflow from None

    def _check(self) -> None:
        if not self._is_cudd and len(self._bdd) > self._allowed:
            raise Overflow

    def level(self, function: Function) -> int:
        return int(function.level)

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        order = list(range(len(self._variables)))
        if self._sifting:
            order = [int(self._bdd.var_at_level(level)) for level in order]
        if self._is_cudd and len(roots) == 1 and len(roots[0]) > _DUMP_FROM:
            dump = dddmp.dumped(lambda path: self._bdd.dump(path, list(roots), "dddmp"))
            return order, *dddmp.read(dump)
        return order, *self._walk(roots)

    def _walk(self, roots: Sequence[Function]) -> tuple[Indices, list[int]]:
        literals = {int(self.true): 1, int(~self.true): 0}
        found: list[Function] = []

        def literal(function: Function) -> int:
            key = int(function)
            if key not in literals:
                regular = ~function if function.negated else function
                found.append(regular)
                literals[int(regular)], literals[int(~regular)] = 2 * len(found), 2 * len(found) + 1
            return literals[key]

        root_literals = [literal(root) for root in roots]
        # `found` grows while it is read, which makes this a breadth-first walk.
        rows = [(node.level, literal(node.high), literal(node.low)) for node in found]
        return np.array(rows, dtype=np.intp), root_literals
