"""Plain sentences on how the simulator settled what a model leaves open."""

from collections import Counter
from collections.abc import Iterator

from faulttree.laws.lifetimes import Exponential
from faulttree.simulation.plans.parts import Part
from faulttree.simulation.plans.plan import ORDERED, Plan
from faulttree.text import listed


def _has_memory(part: Part, in_repair: bool) -> bool:
    """Whether its life, or its repair, is not exponential."""
    laws = (state.law for state in part.states if state.is_repair == in_repair)
    return any(law and not isinstance(law, Exponential) for law in laws)


def _may_tie(plan: Plan) -> bool:
    """Whether two failures at one instant may meet a gate that asks which came first."""
    heads = [*plan.of_kind(*ORDERED), *(n for s in plan.sequences + plan.exclusions for n in s)]
    heads += plan.of_kind("spare") if plan.shared_units else []
    heads += [node for node, _ in plan.triggers] if plan.of_kind("not", "xor") else []
    watched = set(plan.parts_under(heads))
    forced = Counter(part for _, part in plan.triggers).keys()
    return sum(part in forced or plan.parts[part].states[0].is_early for part in watched) > 1


def rules_applied(plan: Plan) -> Iterator[str]:
    parts = plan.parts

    def any_clears(nodes: list[int]) -> bool:
        return any(parts[part].clears for part in plan.parts_under(nodes))

    if _may_tie(plan):
        yield (
            "Failures at one instant, by a trigger or at time 0, come in a random order. "
            "The model leaves that order open, and another order may give another result."
        )
    if any(_has_memory(parts[p], True) for n, group in plan.crews for p in group[n:]):
        yield "A repair that a crew leaves for a unit further left later goes on where it stopped."
    spares = [part for part in parts if any(state.waiting for state in part.states)]
    if any_clears(plan.of_kind("spare")) and any(_has_memory(part, False) for part in spares):
        yield "A spare that goes back to waiting keeps its wear, until it fails."
    if plan.shared_units and any_clears(plan.of_kind("spare")):
        yield (
            "A gate keeps a shared spare until a unit further left works again. "
            "If several gates then lack one, the first to be evaluated takes it."
        )
    if any_clears(plan.of_kind(*ORDERED)):
        yield (
            "With repair, a priority gate is true while its inputs stay failed. "
            "A wrong order rules it out until all inputs but the first work again."
        )
    if any(parts[part].clears for _, part in plan.triggers):
        yield "A dependent that is repaired while its trigger holds fails again at once."
    if any(parts[part].clears or _has_memory(parts[part], False) for part in plan.restricted):
        yield "An event does not age while seq or mutex blocks its failure. Repair goes on."
    if plan.snapshots:
        yield (
            f"The law of {listed(plan.snapshots)} gives a probability at each time, but no time "
            "of failure. So only the probability at the time of analysis is estimated."
        )


def has_unforced_chances(plan: Plan) -> bool:
    """Whether a test or a repair has an unlikely outcome, which forcing cannot make likelier."""
    states = [state for part in plan.parts for state in part.states]
    choices = [state.after_tick for state in states] + [s.ends for s in states if s.is_repair]
    return any(0 < chance < 0.01 for ends in choices for _, chance in ends)
