"""The dd library: CUDD where its wheel holds it, and otherwise its pure-Python BDD."""

import importlib
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from faulttree import budget
from faulttree.bdd.engines import export
from faulttree.bdd.engines.interface import BYTES_PER_NODE, Function, Overflow
from faulttree.numerics.arrays import Indices

_BYTES_PER_VARIABLE = 2200
_BASE_BYTES = 2**20
_LEAST_CACHE, _BYTES_PER_RESULT = 2**12, 32
# Below this many nodes garbage is kept: near a small cap, CUDD would do little but collect.
_COLLECT_FROM = 16_000_000
_MOST_SIFTED = 25_000  # nodes; sifting more takes longer than it saves
# A variable moves on until the BDD grows by this. CUDD's 1.2 is far slower, and gains little.
_SIFTING_GROWTH = 1.02
_IMPORTING = threading.Lock()


@cache
def _library() -> Any:
    # dd imports networkx if it can, which doubles the start-up time and is never used here.
    with _IMPORTING:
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
    def __init__(self, nodes: int, sifting: bool, cache: int = 0) -> None:
        self._is_cudd, self._nodes, self._sifting = has_cudd(), nodes, sifting
        self._is_still_sifting = sifting
        self._least_cache = max(_LEAST_CACHE, 2 ** cache.bit_length() // 2)
        if self._is_cudd:
            estimate = min(max(2**26, BYTES_PER_NODE * nodes), budget.machine_memory() // 2)
            self._bdd = _library().BDD(
                memory_estimate=estimate, initial_cache_size=self._least_cache
            )
        else:
            self._bdd = _library().BDD()
            # dd asserts on deletion that no node is held, but Python may free those nodes later.
            self._bdd._bdd.__class__ = _unchecked()
        self._variables: list[Function] = []
        self.true = self._bdd.true
        self._configure(0)

    def _configure(self, variables: int) -> None:
        nodes = min(self._nodes, _MOST_SIFTED) if self._is_still_sifting else self._nodes
        if self._is_cudd:
            fixed = _BASE_BYTES + _BYTES_PER_VARIABLE * variables
            fixed += _BYTES_PER_RESULT * (self._least_cache - _LEAST_CACHE)
            # With min_hit=0 the cache grows with the nodes alone, so memory use is reproducible.
            self._bdd.configure(
                reordering=self._is_still_sifting,
                max_memory=fixed + BYTES_PER_NODE * nodes,
                max_cache_hard=min(2**23, max(self._least_cache, nodes // 2)),
                min_hit=0,
                loose_up_to=min(nodes, 2**30),
                garbage_collection=self._is_still_sifting or nodes > _COLLECT_FROM,
            )

    def variables(self, count: int) -> list[Function]:
        if names := [str(index) for index in range(len(self._variables), count)]:
            self._configure(count)
            self._bdd.declare(*names)
            self._variables += [self._do(self._bdd.var, name) for name in names]
        return self._variables[:count]

    def both(self, left: Function, right: Function) -> Function:
        return self._do(left.__and__, right)

    def choose(self, test: Function, high: Function, low: Function) -> Function:
        return self._do(self._bdd.ite, test, high, low)

    def _do(self, operation: Callable[..., Function], *operands: Function) -> Function:
        if not self._is_cudd and len(self._bdd) > self._nodes:
            raise Overflow
        try:
            return operation(*operands)
        except (ValueError, RecursionError):  # CUDD has returned NULL
            if not self._is_still_sifting:
                raise Overflow from None
        self._is_still_sifting = False
        self._configure(len(self._variables))
        return self._do(operation, *operands)

    def sift(self) -> None:
        """Reorders the variables once. Only CUDD can."""
        self._sifting = True
        self._bdd.configure(max_growth=_SIFTING_GROWTH, max_memory=budget.machine_memory())
        _library().reorder(self._bdd)

    def level(self, function: Function) -> int:
        return int(function.level)

    def size(self, function: Function) -> int:
        return len(function)

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        order = list(range(len(self._variables)))
        if self._sifting:
            order = [int(self._bdd.var_at_level(level)) for level in order]
        if self._is_cudd and len(roots) == 1 and len(roots[0]) > export.DUMP_FROM:
            return order, *export.by_dump(lambda path: self._bdd.dump(path, list(roots), "dddmp"))
        return order, *export.by_walk(
            roots, self.true, lambda f: (f.level, f.high, f.low), lambda f: f.negated
        )
