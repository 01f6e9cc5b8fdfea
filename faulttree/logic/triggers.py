"""Functional dependencies as static logic: a dependent d becomes (d OR its trigger)."""

from collections.abc import Sequence

from faulttree.graphs import post_order
from faulttree.laws.constant import constant
from faulttree.logic.graph import TRUE, mapped
from faulttree.logic.lowering import Lowering
from faulttree.model.statements import Trigger


def apply_static(lowering: Lowering, triggers: Sequence[Trigger]) -> None:
    """Rewrites `lowering.literals` in place, so that they include failures by trigger."""
    logic, literals = lowering.logic, lowering.literals
    if not triggers:
        return
    sources = [literals[trigger.trigger] for trigger in triggers]
    draws = [_trigger_chance(lowering, trigger, number) for number, trigger in enumerate(triggers)]
    targets = [
        [lowering.own_failure(name) for name in trigger.dependents if literals[name] > TRUE]
        for trigger in triggers
    ]
    causes: dict[int, list[int]] = {}
    for number, dependents in enumerate(targets):
        for literal in dependents:
            causes.setdefault(literal >> 1, []).append(number)
    cycles: list[list[int]] = []
    order = post_order(
        range(len(triggers)),
        lambda n: [cause for node in logic.cone([sources[n]]) for cause in causes.get(node, ())],
        cycles.append,
    )
    failed = {node: 2 * node for node in causes}
    # Around a cycle a failure may need one more round for each link that points back.
    for number in order * (1 + len(cycles)):
        (source,) = logic.copy_from(logic, [sources[number]], failed)
        fired = logic.all_of([source, draws[number]])
        for literal in targets[number]:
            failed[literal >> 1] = logic.any_of([failed[literal >> 1], fired])
    roots = list(literals.values())
    literals.update(zip(literals, mapped(logic.image_of(logic, roots, failed), roots)))


def _trigger_chance(lowering: Lowering, trigger: Trigger, number: int) -> int:
    if trigger.probability is None:
        return TRUE
    key = f"{trigger.trigger} -> ({', '.join(trigger.dependents)})"
    key += f" #{number + 1}" * (key in lowering.laws)
    lowering.laws[key] = constant(lowering.system.chance_of(trigger))
    return lowering.logic.variable(key)
