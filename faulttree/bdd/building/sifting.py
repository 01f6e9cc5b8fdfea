"""Makes a finished BDD smaller by sifting (Rudell, 1993), where many columns will repay it."""

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines.dd_engine import DdManager
from faulttree.bdd.engines.interface import Overflow
from faulttree.logic.graph import FALSE, TRUE

_LEAST_NODES = 5000
_MOST_WORK = 30_000_000  # nodes times levels; no time limit can interrupt the sifting
# For each node, sifting takes about as long as this many columns, and more for each level.
_COLUMNS, _COLUMNS_PER_LEVEL = 1000, 15


def pays(diagram: Diagram, columns: int) -> bool:
    nodes, levels = len(diagram.level), len(diagram.order)
    return (
        _LEAST_NODES <= nodes <= _MOST_WORK / max(levels, 1)
        and columns >= _COLUMNS + _COLUMNS_PER_LEVEL * levels
        and engines.can_sift(engines.chosen())
    )


def sifted(diagram: Diagram) -> Diagram:
    """The same functions in a better variable order."""
    budget.check("sifting")
    manager = DdManager(4 * len(diagram.level), sifting=False)
    try:
        variables = manager.variables(len(diagram.order))
        found = {FALSE: ~manager.true, TRUE: manager.true}
        nodes = (-diagram.level).argsort(kind="stable")  # lowest first
        rows = (edges[nodes].tolist() for edges in (diagram.level, diagram.high, diagram.low))
        for literal, level, high, low in zip((2 * nodes + 2).tolist(), *rows):
            found[literal] = manager.choose(variables[level], found[high], found[low])
            found[literal + 1] = ~found[literal]
    except Overflow:
        return diagram
    roots = [found[root] for root in diagram.roots]
    found.clear()
    manager.sift()
    levels, table, literals = manager.flatten(roots)
    return Diagram.of([diagram.order[variable] for variable in levels], table, literals)
