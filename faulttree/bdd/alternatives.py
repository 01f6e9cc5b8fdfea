"""Events that exclude one another, written in terms of the independent variables a BDD needs."""

from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from faulttree.bdd.structure_function import StructureFunction
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant
from faulttree.laws.shares import conditional_laws
from faulttree.logic.graph import TRUE, Logic, mapped
from faulttree.numerics.arrays import Value

Groups = Sequence[Sequence[str]]


class Selector(NamedTuple):
    """The key of the variable "this outcome, given no earlier one of its group"."""

    outcome: Hashable


class Forced(NamedTuple):
    """An outcome of probability 0 that makes this alternative hold, or with None, none of them."""

    group: str  # its first member
    name: str | None


def one_of(
    logic: Logic, laws: dict[Hashable, Law], outcomes: Sequence[Hashable], shares: Sequence[Value]
) -> list[int]:
    """A literal for each outcome, true with its share of probability and never with another.

    The shares add up to at most 1. The laws of the new variables are added to `laws`.
    """
    literals, none_yet = [], TRUE
    for outcome, law in zip(outcomes, conditional_laws(shares)):
        laws[Selector(outcome)], variable = law, logic.variable(Selector(outcome))
        literals.append(logic.all_of([none_yet, variable]))
        none_yet = logic.all_of([none_yet, variable ^ 1])
    return literals


def among(groups: Iterable[Sequence[str]], names: Container[Hashable]) -> list[list[str]]:
    """The groups cut down to these names. One that is left alone is an event like any other."""
    kept = ([name for name in group if name in names] for group in groups)
    return [group for group in kept if len(group) > 1]


def shares_of(structure: StructureFunction, group: Sequence[str]) -> list[Value]:
    return [law.probability for name in group if isinstance(law := structure.laws[name], Constant)]


def encoded(
    structure: StructureFunction, groups: Groups, can_force: bool = False
) -> StructureFunction:
    """The same formulas, with each group's events made exclusive.

    With `can_force`, the root given `Selector(Forced(…))` is the root given that alternative, so
    one pass of importance finds them all.
    """
    if not can_force and groups:
        groups = among(groups, structure.variables)
    if not groups:
        return structure
    logic, laws, replaced = structure.logic, dict(structure.laws), {}
    for group in groups:
        forced = [Forced(group[0], name) for name in (*group, None)] if can_force else []
        shares = [0.0] * len(forced) + shares_of(structure, group)
        literals = one_of(logic, laws, [*forced, *group], shares)
        for number, name in enumerate(group):
            ways = literals[number :: len(group) + 1]
            replaced[logic.variable(name) >> 1] = logic.any_of(ways)
    roots = mapped(logic.image_of(logic, structure.roots, replaced), structure.roots)
    return replace(structure, roots=roots, laws=laws)


def one_at_most(structure: StructureFunction, groups: Groups) -> StructureFunction:
    """The root, made false where two alternatives hold, so that no cut set has both."""
    logic, groups = structure.logic, among(groups, structure.variables)
    rules = [logic.at_least(2, list(map(logic.variable, group))) ^ 1 for group in groups]
    return (
        structure.derived(logic, [logic.all_of([structure.root, *rules])]) if rules else structure
    )


def cases(logic: Logic, root: int, group: Sequence[str]) -> list[tuple[int, int]]:
    """For each alternative, and lastly for none: the literal of that case, and the root in it."""
    members = [logic.variable(name) for name in group]
    conditions = [*members, logic.any_of(members) ^ 1]
    return [
        (case, logic.copy_from(logic, [root], {n >> 1: int(n == case) for n in members})[0])
        for case in conditions
    ]
