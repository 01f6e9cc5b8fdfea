"""Common cause: splits the members' law among independent events, one for each set of members.

`ccf P = beta(0.1) of (A, B)` makes P[A] and P[B] with 90% of the rate each, and P[A+B] with 10%.
Below, Qₖ is the share of one event that fails k of the n members.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from math import comb, prod

import numpy as np

from faulttree import limits
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings, ModelError
from faulttree.laws import splitting
from faulttree.laws.base import Law
from faulttree.laws.repaired.modes import DETECTED, Modes
from faulttree.laws.repaired.renewal import Renewal
from faulttree.model.definitions import Event
from faulttree.model.expressions import place_of
from faulttree.model.formulas import Formula, names_in, subformulas
from faulttree.model.model import Model
from faulttree.model.statements import CommonCause, Crews, Trigger
from faulttree.numerics.arrays import Value
from faulttree.text import choose_from, counted


def _beta(size: int, factors: Sequence[Value]) -> list[Value]:
    return [1 - factors[0], factors[0]]


def _mgl(size: int, factors: Sequence[Value]) -> list[Value]:
    """Multiple Greek letters: Qₖ = β·γ·…·(1 − the next letter)/C(n − 1, k − 1)"""
    return [
        prod(factors[:k]) * (1 - after) / comb(size - 1, k) for k, after in enumerate([*factors, 0])
    ]


def _alpha(size: int, factors: Sequence[Value]) -> list[Value]:
    """Alpha factors, non-staggered testing: Qₖ = k·αₖ/(C(n − 1, k − 1)·Σ i·αᵢ)"""
    total = sum(k * alpha for k, alpha in enumerate(factors, 1))
    return [k * alpha / total / comb(size - 1, k - 1) for k, alpha in enumerate(factors, 1)]


def _staggered(size: int, factors: Sequence[Value]) -> list[Value]:
    """Alpha factors, staggered testing: Qₖ = αₖ/C(n − 1, k − 1)"""
    return [alpha / comb(size - 1, k) for k, alpha in enumerate(factors)]


MODELS: dict[str, Callable[[int, Sequence[Value]], list[Value]]] = {
    "beta": _beta,
    "mgl": _mgl,
    "alpha": _alpha,
    "phi": lambda size, factors: list(factors),
}


def orders(group: CommonCause) -> list[int]:
    """The sizes of the sets that can fail together. Raises if the group is ill-formed."""
    size, count, place = len(group.names), len(group.factors), group.place
    if group.model not in MODELS:
        message = f"there is no common-cause model named {group.model}"
        raise ModelError(message, place, choose_from(group.model, MODELS))
    if size < 2 or len(set(group.names)) < size:
        raise ModelError("a common-cause group has two or more members, each listed once", place)
    if group.staggered and group.model != "alpha":
        raise ModelError("only the alpha model can be staggered", place)
    most = {"beta": 1, "mgl": size - 1}.get(group.model, size)
    if not 1 <= count <= most:
        wanted = f"{'up to ' * (most > 1)}{counted(most, 'factor')}"
        message = f"{group.model} takes {wanted} for {size} members"
        raise ModelError(f"{message}, and this has {count}", place)
    sizes = (
        [1, size] if group.model == "beta" else list(range(1, count + 1 + (group.model == "mgl")))
    )
    if sum(comb(size, k) for k in sizes[:20]) > limits.COMMON_CAUSE_EVENTS:
        message = f"this group would pass the limit of {limits.COMMON_CAUSE_EVENTS:,} events"
        raise ModelError(message, place, "use the beta model, or fewer factors or members")
    return sizes


def causes(group: CommonCause) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each independent event, named like Pumps[A+B], with the members that it fails."""
    for size in orders(group):
        for members in combinations(group.names, size):
            yield f"{group.name}[{'+'.join(members)}]", members


def check_sum(group: CommonCause, factors: Sequence[Value]) -> None:
    """Published factors are rounded, so their sum may be a little off."""
    if group.model in ("alpha", "phi") and abs(sum(factors) - 1) > 2e-3:
        message = (
            f"the {group.model} factors must add up to 1, and these add up to {sum(factors):.6g}"
        )
        raise ModelError(message, group.place, "start with the factor for one member alone")


def laws_by_order(group: CommonCause, factors: Sequence[Value], law: Law) -> dict[int, Law]:
    with np.errstate(all="ignore"):
        parts = (_staggered if group.staggered else MODELS[group.model])(len(group.names), factors)
    split = splitting.of_probability if group.splits_probability else splitting.of_hazard
    laws = {}
    for size, part in zip(orders(group), parts):
        if (found := split(law, part)) is None:
            message = "the members' law has no hazard to split"
            if isinstance(law, Renewal):
                message = "with repair, only the hazard of an exponential life can be split"
            raise ModelError(message, group.place, "add split = probability")
        laws[size] = found
    return laws


def channels_by_order(
    group: CommonCause, factors: Sequence[Value], detected: Value | None, law: Modes
) -> dict[int, Law]:
    """Each mode of a channel is split by itself. `detected` is the β of the detected one."""
    own = {} if detected is None else {DETECTED: [detected, *factors[1:]]}
    split = {m: laws_by_order(group, own.get(m, factors), part) for m, part in law.modes.items()}
    return {size: Modes({mode: split[mode][size] for mode in split}) for size in orders(group)}


def checked_groups(
    model: Model, events: Mapping[str, Event], findings: Findings
) -> tuple[list[CommonCause], dict[str, list[str]]]:
    """The well-formed groups; and for each member, the events that fail it, its own first."""
    groups: dict[str, CommonCause] = {}
    by_member: dict[str, list[str]] = {}
    known = {definition.name for definition in model.definitions} if model.dependencies else set()
    for group in (d for d in model.dependencies if isinstance(d, CommonCause)):
        with findings.collecting():
            if group.name in groups:
                raise ModelError(f"there are two groups named {group.name}", group.place)
            for name in group.names:
                if name in by_member or (name in known and name not in events):
                    fault = "is in two groups" if name in by_member else "is not a basic event"
                    raise ModelError(f"the member {name} {fault}", place_of(name, group.place))
            if all(name in events for name in group.names):
                for cause, members in causes(group):
                    if cause in known:
                        message = f"{cause} is defined, and this group needs the name"
                        raise ModelError(message, group.place)
                    for member in members:
                        by_member.setdefault(member, []).append(cause)
                groups[group.name] = group
    return list(groups.values()), by_member


def struck_members(model: ResolvedModel, groups: Sequence[CommonCause]) -> set[str]:
    """All members of each group in which one waits as a spare, has a crew or is a dependent."""
    if not groups or model.is_static:
        return set()
    tied = {name for d in model.dependencies if isinstance(d, Crews) for name in d.names}
    tied.update(name for d in model.dependencies if isinstance(d, Trigger) for name in d.dependents)
    spares = [
        name
        for gate in model.gates.values()
        for part in subformulas(gate.formula)
        if isinstance(part, Formula) and part.kind == "spare"
        for unit in part.inputs[1:]
        for name in names_in(unit)
    ]
    tied.update(model.below(spares))
    return {name for group in groups if not tied.isdisjoint(group.names) for name in group.names}
