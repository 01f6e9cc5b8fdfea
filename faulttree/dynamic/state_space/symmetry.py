"""Finds interchangeable units: of two like pumps it matters how many have failed, not which."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from faulttree.dynamic.state_space.rules import Rules
from faulttree.logic.graph import AND, ATLEAST, SPARE, TRUE, XOR

Use = tuple[Hashable, int, int | None]  # what uses a node, with which sign, at which place


def _is_unranked(rules: Rules, gate: int, place: int) -> bool:
    """Whether it cannot matter which of this unit and a like neighbour is called on first.

    It does matter if they can wait in different states of wear.
    """
    machine = rules.machine
    unit = machine.nodes[machine.nodes[gate].inputs[place] >> 1]
    if unit.inputs or not unit.detail or (place == 0 and rules.wiring.has_shared_spares):
        return False
    return gate not in rules.repaired or machine.components[unit.detail[0]].size == 2


def _uses(rules: Rules) -> dict[int, list[Use]]:
    """What uses each node. The place is None unless like inputs are ranked (spares, crews)."""
    machine, wiring = rules.machine, rules.wiring
    uses: dict[int, list[Use]] = defaultdict(list)
    for index, node in enumerate(machine.nodes):
        for place, literal in enumerate(node.inputs):
            if node.op in (AND, ATLEAST, XOR):
                uses[literal >> 1].append((index, literal & 1, None))
            elif node.op == SPARE and _is_unranked(rules, index, place):
                uses[literal >> 1].append((index, literal & 1, place))
            else:
                uses[literal >> 1].append(((index, place), literal & 1, None))
    for number, (_, members) in enumerate(machine.crews):
        for place, member in enumerate(members):
            uses[wiring.leaves[member][0]].append((("crew", number), 0, place))
    for number, trigger in enumerate(machine.triggers):
        for dependent in trigger.dependents:
            # Events with one and the same constant probability have a trigger each.
            own = trigger.literal == TRUE and len(trigger.dependents) == 1
            user = ("chance", trigger.probability) if own else ("trigger", number)
            uses[wiring.leaves[dependent][0]].append((user, 0, None))
    for number, strikes in enumerate(machine.groups):
        for member in {member for strike in strikes for member in strike.members}:
            uses[wiring.leaves[member][0]].append((("group", number), 0, None))
    pinned = [*machine.outputs, *(trigger.literal for trigger in machine.triggers)]
    pinned += [literal for group in machine.sequences + machine.exclusions for literal in group]
    for literal in pinned:
        uses[literal >> 1].append((("pinned", literal), 0, None))
    return uses


def like_blocks(rules: Rules) -> list[list[list[int]]]:
    """Sets of blocks of columns that can be permuted, the innermost first.

    A block is a subtree that nothing outside reaches into. Like blocks have the same users, and
    where a user ranks its inputs (spares, crews) they stand next to each other.
    """
    machine, wiring, uses = rules.machine, rules.wiring, _uses(rules)
    shapes: dict[Hashable, int] = {}
    shape, block = dict[int, int](), dict[int, list[int]]()
    for index, node in enumerate(machine.nodes[1:], 1):
        inputs = list(node.inputs)
        if not inputs and len(wiring.leaves[node.detail[0]]) == 1:
            key: Hashable = (machine.components[node.detail[0]], node.detail[1])
        elif inputs and all(n >> 1 in shape and len(uses[n >> 1]) == 1 for n in inputs):
            if node.op in (AND, ATLEAST, XOR):
                inputs.sort(key=lambda literal: (shape[literal >> 1], literal & 1))
            key = (node.op, node.detail, tuple((shape[n >> 1], n & 1) for n in inputs))
        else:
            continue
        if (size := sum(len(block[n >> 1]) for n in inputs)) < 500:
            shape[index] = shapes.setdefault((key, size), len(shapes))
            block[index] = [*rules.columns_of(index), *(c for n in inputs for c in block[n >> 1])]
    peers: dict[Hashable, list[int]] = defaultdict(list)
    for index in shape:
        peers[shape[index], tuple(use[:2] for use in uses[index])].append(index)
    runs = [run for like in peers.values() for run in _neighbouring(like, uses) if len(run) > 1]
    return [[block[index] for index in run] for run in sorted(runs, key=lambda run: shape[run[0]])]


def _neighbouring(like: list[int], uses: dict[int, list[Use]]) -> Iterator[list[int]]:
    places = {index: [use[2] for use in uses[index] if use[2] is not None] for index in like}
    run: list[int] = []
    for index in sorted(like, key=places.__getitem__):
        if run and any(b != a + 1 for a, b in zip(places[run[-1]], places[index])):
            yield run
            run = []
        run.append(index)
    yield run
