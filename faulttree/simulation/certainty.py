"""Whether a top event is sure to occur in the end. If it is not, its MTTF is infinite.

Runs cannot show that, as the chance of never failing may be too small for any of them to take.
"""

from collections import defaultdict
from enum import IntEnum

import numpy as np

from faulttree.graphs import post_order
from faulttree.simulation.plans.parts import Part, State
from faulttree.simulation.plans.plan import Node, Plan
from faulttree.simulation.rare.suspects import path_over


class Occurs(IntEnum):
    NOT_SURELY = 0
    UNKNOWN = 1
    SURELY = 2


def of_top(plan: Plan) -> Occurs:
    own = [_of_part(part) for part in plan.parts]
    for member in (member for members in plan.strikes.values() for member in members):
        own[member] = max(own[member], Occurs.UNKNOWN)
    # A part may be barred for ever: by a mutex, or by a unit or an input that comes before it.
    barred = set(plan.parts_under([node for group in plan.exclusions for node in group]))
    queues = [*plan.sequences, *(plan.nodes[gate].inputs for gate in plan.of_kind("spare"))]
    while True:
        before, found = (own.copy(), len(barred)), list[Occurs]()
        parts = [min(o, Occurs.UNKNOWN) if n in barred else o for n, o in enumerate(own)]
        for node in plan.nodes:
            found.append(_of_node(node, [found[n] for n in node.inputs], parts))
        for trigger, part in plan.triggers:
            own[part] = max(own[part], found[trigger])
        if own == before[0]:
            for queue in queues:
                doubts = [n for n, unit in enumerate(queue) if found[unit] < Occurs.SURELY]
                barred.update(plan.parts_under(list(queue[doubts[0] + 1 :])) if doubts else ())
        if before == (own, len(barred)):
            return found[plan.top]


def _of_node(node: Node, inputs: list[Occurs], parts: list[Occurs]) -> Occurs:
    match node.kind:
        case "part":
            return parts[int(node.detail)]
        case "atleast":
            ranked = [Occurs.SURELY, *sorted(inputs, reverse=True), Occurs.NOT_SURELY]
            return ranked[min(max(int(node.detail), 0), len(inputs) + 1)]
        case "spare":  # another gate may take a spare that never fails
            return max(min(inputs), min(inputs[0], Occurs.UNKNOWN))
        case "network":
            for level in (Occurs.NOT_SURELY, Occurs.UNKNOWN):
                if path_over(node, [n for n, cut in enumerate(inputs) if cut <= level]) is not None:
                    return level
            return Occurs.SURELY
    return Occurs.UNKNOWN


def _of_part(part: Part) -> Occurs:
    """Surely, if every state that it can come to leads on to a failed one."""

    def onward(number: int) -> list[int]:
        state = part.states[number]
        return [end for end, chance in (*state.ends, *state.after_tick) if chance > 0]

    reached, back = post_order([0], onward), defaultdict(list)
    for number in filter(lambda number: _is_left(part.states[number]), reached):
        for end in onward(number):
            back[end].append(number)
    failed = [number for number in reached if part.states[number].failed]
    if len(post_order(failed, back.__getitem__)) == len(reached):
        return Occurs.SURELY
    # It may still pass through a failed state on every way to one where it works for ever.
    return Occurs.UNKNOWN if any(map(onward, failed)) else Occurs.NOT_SURELY


def _is_left(state: State) -> bool:
    if state.calendar or not state.law:
        return bool(state.calendar)
    with np.errstate(all="ignore"):
        if state.is_early:
            return bool(state.law.at(np.ones(1)).false[0] < 1e-20)
        return not state.law.at(np.array([np.inf])).false[0] > 0
