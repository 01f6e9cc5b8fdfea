"""The failure frequency (unconditional failure intensity), and whether a top event can clear."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from faulttree.bdd.passes import evaluate
from faulttree.bdd.passes.columns import full_pass
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.laws.base import Chances
from faulttree.laws.multistate import Conditional, Multistate
from faulttree.logic.graph import FALSE, TRUE, Logic
from faulttree.numerics.arrays import Array

_MOST_CHANGES = 300
_MOST_NODES = 200_000

States = dict[Hashable, bool]


class _Change(NamedTuple):
    """A transition of some variables; `flow` gives its frequency at each time."""

    before: States
    after: States
    flow: Callable[[Array], Array]


def _critical(structure: StructureFunction, before: States, after: States) -> StructureFunction:
    """The states of the other variables in which this change turns the root from false to true."""
    logic = Logic()

    def root_given(states: States) -> int:
        fixed = {structure.variables[key]: TRUE if on else FALSE for key, on in states.items()}
        return logic.copy_from(structure.logic, [structure.root], fixed)[0]

    was, becomes = root_given(before), root_given(after)
    return structure.derived(logic, [logic.all_of([was ^ 1, becomes])])


def _noncoherent(structure: StructureFunction) -> tuple[list[Hashable], dict[str, list[Choice]]]:
    """The non-coherent variables: events under NOT, and the `Choice`s of each dependent part."""
    plain, joint = [], defaultdict(list)
    for key in structure.timed:
        if key in structure.rising:
            continue
        if isinstance(key, Choice):
            joint[key.part].append(key)
        elif key in structure.negated:
            plain.append(key)
    return plain, joint


def _changes(structure: StructureFunction) -> Iterator[_Change]:
    """Each transition that a non-coherent variable or part can make."""
    plain, joint = _noncoherent(structure)
    for key in plain:
        law = structure.laws[key]
        yield _Change({key: False}, {key: True}, partial(structure.ask, law, law.rises))
        if law.clears:
            yield _Change({key: True}, {key: False}, partial(structure.ask, law, law.falls))
    for keys in joint.values():
        law = structure.laws[keys[0]]
        assert isinstance(law, Conditional)
        whole = law.whole
        if whole.pairs is None:
            raise NotDefinedError("a spare that is integrated has a unit under NOT")
        for row, pair in enumerate(whole.pairs):
            before, after = (States({key: key.number == end for key in keys}) for end in pair)
            flow = partial(structure.ask, law, partial(_flow, whole, row))
            yield _Change(before, after, flow)


def _flow(whole: Multistate, row: int, t: Array) -> Array:
    return np.asarray(whole.flows(t)[row])


def can_clear(structure: StructureFunction) -> bool:
    """Whether the root may turn from true to false again. True unless the contrary is proved."""
    if any(structure.laws[key].clears for key in structure.timed):
        return True
    try:
        return any(
            number >= _MOST_CHANGES
            or evaluate.can_hold(_critical(structure, after, before).compile(_MOST_NODES))
            for number, (before, after, _) in enumerate(_changes(structure))
        )
    except (TooLargeError, NotDefinedError):
        return True


def stepped_parts(structure: StructureFunction) -> dict[Hashable, Multistate]:
    """The Markov models in discrete time."""
    return {
        key.part if isinstance(key, Choice) else key: law.whole
        for key in structure.timed
        if isinstance(law := structure.laws[key], Conditional) and law.whole.step
    }


class Frequency:
    """Occurrences per unit of time: Σ frequency of a change × P(the system is critical for it).

    For a coherent event that probability is its Birnbaum importance: `A and B` has the frequency
    w_A·Q_B + w_B·Q_A. Every other change gets a BDD of its own critical states.
    """

    def __init__(self, structure: StructureFunction) -> None:
        self._structure = structure = structure.folded
        if len(stepped_parts(structure)) > 1:
            raise NotDefinedError(
                "the frequency is not computed where several models in discrete time "
                "may change at one instant"
            )
        changes = list(_changes(structure))
        try:
            if len(changes) > _MOST_CHANGES:
                raise TooLargeError
            self._criticals = [(c.flow, _critical(structure, c.before, c.after)) for c in changes]
            for _, critical in self._criticals:
                critical.compile(_MOST_NODES)
        except TooLargeError:
            raise NotDefinedError(
                "the frequency is too costly, with so much under NOT or dependent"
            ) from None
        counted = {key for change in changes for key in change.before}
        self._is_coherent = np.array([key not in counted for key in structure.circuit.keys], bool)

    def _events(self, t: Array) -> Chances:
        """Each slope is a failure frequency, or 0 where the changes are counted one by one."""
        found = self._structure.table.with_rises(t)
        found.slope[~self._is_coherent] = 0.0
        return found

    def __call__(self, t: Array) -> Array:
        return self.chances(t).slope

    def chances(self, t: Array) -> Chances:
        """P(true) and P(false), which come with the same pass; and the frequency as the slope."""
        true, false, total = full_pass(
            self._structure.circuit, lambda part: self._events(t[part]), len(t)
        )[:, 0]
        for flow, critical in self._criticals:
            if critical.circuit.roots != [FALSE]:
                total += flow(t) * critical.chances(t).true
        return Chances(true, false, np.maximum(total, 0.0))
