"""The oxidd library, whose wheels are compiled for Windows, macOS and ARM too."""

import sys
from collections.abc import Callable, Sequence

import numpy as np
from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError

from faulttree.bdd.engines import export
from faulttree.bdd.engines.interface import Function, Overflow
from faulttree.numerics.arrays import Indices


class OxiddManager:
    def __init__(self, nodes: int, cache: int = 0) -> None:
        cache = min(max(2**14, nodes // 4, cache), 2**23)
        self._manager = BCDDManager(min(nodes, 2**31 - 4), cache, 1)
        self._variables: list[Function] = []
        # oxidd collects garbage on a thread. Holding every result keeps node counts reproducible.
        self._results: list[Function] = []
        self.true = self._manager.true()

    def variables(self, count: int) -> list[Function]:
        fresh = self._manager.add_vars(max(0, count - len(self._variables)))
        self._variables += [self._kept(self._manager.var, index) for index in fresh]
        return self._variables[:count]

    def _kept(self, operation: Callable[..., Function], *operands: Function) -> Function:
        try:
            self._results.append(operation(*operands))
        except DDMemoryError:
            raise Overflow from None
        return self._results[-1]

    def both(self, left: Function, right: Function) -> Function:
        return self._kept(left.__and__, right)

    def choose(self, test: Function, high: Function, low: Function) -> Function:
        return self._kept(test.ite, high, low)

    def level(self, function: Function) -> int:
        level = function.node_level()
        return sys.maxsize if level is None else int(level)

    def size(self, function: Function) -> int:
        return int(function.node_count())

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        order = list(range(len(self._variables)))
        if len(roots) == 1 and self.size(roots[0]) <= export.DUMP_FROM:
            return order, *export.by_walk(
                roots, self.true, lambda f: (f.node_level(), *f.cofactors())
            )
        if all(root.node_level() is None for root in roots):
            return order, np.empty((0, 3), dtype=np.intp), [int(root.valid()) for root in roots]
        save = self._manager.export_dddmp
        return order, *export.by_dump(lambda path: save(path, roots, ascii=True))
