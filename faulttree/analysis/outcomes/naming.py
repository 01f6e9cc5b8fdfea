"""The gates of sequences and end states, as people would have written them."""

from collections.abc import Iterable
from dataclasses import replace

from faulttree.checking.system import System
from faulttree.graphs import post_order
from faulttree.model.definitions import Gate
from faulttree.model.formulas import Formula, Input, names_in

_WAY = "Way to "  # begins the name of each gate that the checker makes for a path so far
_LONGEST_ROW = 40  # a longer way keeps its gate, or a deep tree would grow quadratically


def own_names(system: System) -> dict[str, str]:
    """`Fire` for the gate `Fire after Leak`, if no other initiator leads there."""
    taken = {known.name for known in system.trees.expanded.definitions}
    return {
        gate: name
        for name, gates in system.trees.outcomes.items()
        for gate in gates.values()
        if len(gates) == 1 and name not in taken
    }


def with_plain_rows(system: System, outcomes: Iterable[str]) -> System:
    """A system with these outcomes' gates, in which a sequence is the AND of its row."""
    model, names = system.trees.expanded, own_names(system)
    made = {
        known.name: known
        for known in model.definitions
        if isinstance(known, Gate) and known.name not in system.definitions
    }
    roots = [gate for name in outcomes for gate in system.trees.outcomes[name].values()]
    ways: dict[str, Input] = {}

    def plain(formula: Input) -> Input:
        if isinstance(formula, str):
            return ways.get(formula) or names.get(formula, formula)
        if not (isinstance(formula, Formula) and formula.kind in ("and", "or")):
            return formula
        inputs = list[Input]()
        for part in formula.inputs:
            new = plain(part)
            is_way = isinstance(part, str) and part in ways and formula.kind == "and"
            inputs += new.inputs if is_way and isinstance(new, Formula) else [new]
        distinct = list(dict.fromkeys(inputs)) if formula.kind == "and" else inputs
        return replace(formula, inputs=distinct) if len(distinct) > 1 else distinct[0]

    gates = []
    for name in post_order(
        roots, lambda name: [n for n in names_in(made[name].formula) if n in made]
    ):
        formula = plain(made[name].formula)
        is_row = isinstance(formula, Formula) and formula.kind == "and"
        if name.startswith(_WAY) and is_row and len(names_in(formula)) <= _LONGEST_ROW:
            ways[name] = formula
        else:
            gates.append(replace(made[name], name=names.get(name, name), formula=formula))
    others = [known for known in model.definitions if known.name not in made]
    tops = [names.get(gate, gate) for gate in roots]
    return System(replace(model, definitions=[*others, *gates], tops=list(dict.fromkeys(tops))))
