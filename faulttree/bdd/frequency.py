"""Whether and how often a tree changes between false and true."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from faulttree.bdd.passes import evaluate
from faulttree.bdd.passes.columns import slope_of
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.laws.multistate import Conditional, Multistate
from faulttree.logic.graph import FALSE, TRUE, Logic
from faulttree.numerics.arrays import Array

_MOST_CHANGES = 300
_MOST_NODES = 200_000

States = dict[Hashable, bool]


class _Change(NamedTuple):
    """A change of some variables, and how often it happens."""

    before: States
    after: States
    flow: Callable[[Array], Array]


def _crossing(tree: StructureFunction, before: States, after: States) -> StructureFunction:
    """True when the other variables are such that this change makes the root true."""
    logic = Logic()
    was, becomes = (
        logic.copy_from(
            tree.logic,
            [tree.root],
            {tree.variables[key]: TRUE if state else FALSE for key, state in states.items()},
        )[0]
        for states in (before, after)
    )
    return tree.derived(logic, [logic.all_of([was ^ 1, becomes])])


def _irregular(tree: StructureFunction) -> tuple[list[Hashable], dict[str, list[Choice]]]:
    """The variables that may push the root either way: plain ones, and conditional ones by part."""
    plain, joint = [], defaultdict(list)
    for key in tree.timed:
        if key in tree.rising:
            continue
        if isinstance(key, Choice):
            joint[key.part].append(key)
        elif key in tree.negated:
            plain.append(key)
    return plain, joint


def _changes(tree: StructureFunction) -> Iterator[_Change]:
    plain, joint = _irregular(tree)
    for key in plain:
        law = tree.laws[key]
        yield _Change({key: False}, {key: True}, partial(tree.ask, law, law.rises))
        if law.clears:
            yield _Change({key: True}, {key: False}, partial(tree.ask, law, law.falls))
    for keys in joint.values():
        law = tree.laws[keys[0]]
        assert isinstance(law, Conditional)
        whole = law.whole
        if whole.pairs is None:
            raise NotDefinedError("a spare that is integrated has a unit under NOT")
        for row, pair in enumerate(whole.pairs):
            before, after = (States({key: key.number == end for key in keys}) for end in pair)
            flow = partial(tree.ask, law, partial(_flow, whole, row))
            yield _Change(before, after, flow)


def _flow(whole: Multistate, row: int, t: Array) -> Array:
    return np.asarray(whole.flows(t)[row])


def can_clear(tree: StructureFunction) -> bool:
    """False only where it is proved that the root, once true, stays so."""
    if any(tree.laws[key].clears for key in tree.timed):
        return True
    try:
        return any(
            number >= _MOST_CHANGES
            or evaluate.can_hold(_crossing(tree, after, before).compile(_MOST_NODES))
            for number, (before, after, _) in enumerate(_changes(tree))
        )
    except (TooLargeError, NotDefinedError):
        return True


def stepped_parts(tree: StructureFunction) -> dict[Hashable, Multistate]:
    """The Markov models in discrete time."""
    return {
        key.part if isinstance(key, Choice) else key: law.whole
        for key in tree.timed
        if isinstance(law := tree.laws[key], Conditional) and law.whole.step
    }


class Frequency:
    """Occurrences per unit of time: Σ how often a change happens × P(it makes the root true).

    For an event that only pushes the root up, that probability is its Birnbaum importance.
    """

    def __init__(self, tree: StructureFunction) -> None:
        self._tree = tree = tree.folded
        if len(stepped_parts(tree)) > 1:
            raise NotDefinedError(
                "the frequency is not computed where several models in discrete time "
                "may change at one instant"
            )
        changes = list(_changes(tree))
        try:
            if len(changes) > _MOST_CHANGES:
                raise TooLargeError
            self._crossings = [(c.flow, _crossing(tree, c.before, c.after)) for c in changes]
            for _, crossing in self._crossings:
                crossing.compile(_MOST_NODES)
        except TooLargeError:
            raise NotDefinedError(
                "the frequency is too costly, with so much under NOT or dependent"
            ) from None
        irregular = {key for change in changes for key in change.before}
        self._is_regular = np.array([key not in irregular for key in tree.circuit.keys], dtype=bool)

    def __call__(self, t: Array) -> Array:
        tree, total = self._tree, np.zeros(len(t))
        for block in evaluate.blocks(tree.circuit, len(t)):
            events = tree.table.at(t[block])
            events = events._replace(
                slope=np.where(self._is_regular[:, None], tree.table.rises(t[block]), 0.0)
            )
            values = evaluate.probabilities(tree.circuit, events.true, events.false)
            total[block] = slope_of(tree.circuit, events, values)
        for flow, crossing in self._crossings:
            if crossing.circuit.roots != [FALSE]:
                total += flow(t) * crossing.chances(t).true
        return np.maximum(total, 0.0)
