"""Writes proof-tested events as components of a machine, and solves one that has them."""

import math
from functools import reduce
from itertools import product

import numpy as np

from faulttree import limits
from faulttree.dynamic.state_space.explore import TIMED, Space, explore
from faulttree.dynamic.state_space.machine import Component, Machine, Move, ProofTest
from faulttree.dynamic.state_space.vanishing import Choices
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.openpsa import PeriodicTest
from faulttree.laws.repaired.modes import Modes
from faulttree.laws.repaired.repair import Repairable, Tested, TestedWithRepair
from faulttree.laws.repaired.staggered import Staggered, StaggeredWithRepair
from faulttree.markov.reset_chain import ResetChain
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array, Indices
from faulttree.numerics.kinks import Kinks

# The matrices are dense, so far fewer working states are allowed than in other chains.
_MOST_WORKING, _MOST_BY_DEFAULT = 2000, 250
_MOST_CELLS, _MOST_CELLS_BY_DEFAULT = 2e8, 1e7  # states² × tests in a cycle
_EXPLORED_PER_WORKING = 20
_WORKS, _HIDDEN, _IN_REPAIR = range(3)


def component(law: Law) -> Component | None:
    """The states of a tested event, which works in state 0 only. None if it has no such states."""
    if isinstance(law, Modes):
        modes = [found for mode in law.modes.values() if (found := component(mode))]
        return reduce(_side_by_side, modes) if len(modes) == len(law.modes) else None
    if isinstance(law, Exponential | Repairable):
        repair_rate = law.repair_rate if isinstance(law, Repairable) else 0.0
        return _unit(2, [(0, 1, law.rate), (1, 0, repair_rate)])
    if isinstance(law, Tested):
        return _unit(2, [(_WORKS, _HIDDEN, law.rate)], *_tests(law, _WORKS, _WORKS))
    if isinstance(law, TestedWithRepair) or (isinstance(law, PeriodicTest) and law.is_ideal):
        bad = law.bad_restart if isinstance(law, PeriodicTest) else 0.0
        moves = [(_WORKS, _HIDDEN, law.rate), (_IN_REPAIR, _HIDDEN, bad * law.repair_rate)]
        moves.append((_IN_REPAIR, _WORKS, (1 - bad) * law.repair_rate))
        return _unit(3, moves, *_tests(law, _WORKS, _IN_REPAIR, _IN_REPAIR))
    return None


def _tests(law: Tested | TestedWithRepair | PeriodicTest, *leaves: int) -> list[ProofTest]:
    later = law.later if isinstance(law, Staggered | StaggeredWithRepair) else ()
    return [ProofTest((float(first), float(law.interval)), leaves) for first in (law.first, *later)]


def _unit(size: int, moves: list[Move], *tests: ProofTest) -> Component:
    found = tuple((start, end, float(rate)) for start, end, rate in moves if rate > 0)
    return Component(size, found, found, tests=tests)


def _side_by_side(a: Component, b: Component) -> Component:
    """Two independent modes as one component, whose state is a's × b.size + b's."""
    n, pairs = b.size, list(product(range(a.size), range(b.size)))
    moves = [(i * n + j, k * n + j, rate) for i, k, rate in a.moves for j in range(n)]
    moves += [(i * n + j, i * n + k, rate) for j, k, rate in b.moves for i in range(a.size)]
    tests = [ProofTest(when, tuple(to[i] * n + j for i, j in pairs)) for when, to in a.tests]
    tests += [ProofTest(when, tuple(i * n + to[j] for i, j in pairs)) for when, to in b.tests]
    return _unit(len(pairs), moves, *tests)


def first_failure(machine: Machine, most_states: int) -> ResetChain:
    """The law of a machine that stops. A default report, with fewer states, gives way sooner."""
    most = min(most_states, _most_working(machine, most_states < limits.STATES))
    try:
        space = explore(machine, min(most_states, _EXPLORED_PER_WORKING * most))
        choices = Choices(space) if machine.triggers else None
        works = ~space.outputs[0, choices.is_tangible if choices else slice(None)]
        if works.sum() > most:
            raise TooLargeError
    except TooLargeError:
        message = f"the Markov chain with its proof tests is past the limit of {most:,} states"
        if (more := _most_working(machine, False)) > most:
            message += f"; --show probability,mttf allows {more:,}"
        raise NotDefinedError(message) from None
    if choices and not choices.all_agree:
        raise NotDefinedError("it depends on an order that the model leaves open")
    size = int(works.sum()) + 1
    place = np.where(works, np.cumsum(works) - 1, size - 1)  # all failed states become the last
    rates, *tests = matrices = np.zeros((1 + len(machine.schedules), size, size))
    for clock, matrix in enumerate(matrices):
        source, target, weight = _transitions(space, choices, clock)
        np.add.at(matrix, (place[source], place[target]), weight)
        np.fill_diagonal(matrix, 0.0)
    for test in tests:
        test += np.diag(test.sum(axis=1) == 0)  # the states that it leaves as they are
    start = choices.landing[[0]].toarray()[0] if choices else np.arange(len(place)) == 0
    start = np.bincount(place, start, size).astype(float)
    return ResetChain(rates, start, machine.schedules, tests)


def _transitions(
    space: Space, choices: Choices | None, clock: int
) -> tuple[Indices, Indices, Array]:
    """Between tangible states: at a rate for clock 0, or else by the tests of one schedule."""
    if choices is None:
        which = space.choice == TIMED - clock
        return space.source[which], space.target[which], space.weight[which]
    found = (choices.rates_of(clock)[choices.is_tangible] @ choices.landing).tocoo()
    return found.row, found.col, found.data


def _most_working(machine: Machine, is_default: bool) -> int:
    cycle = quadrature.cycle_of(Kinks((), tuple(machine.schedules)))
    tests = sum(cycle / interval for _, interval in machine.schedules) if cycle else 1000
    if is_default:
        return min(_MOST_BY_DEFAULT, int(math.sqrt(_MOST_CELLS_BY_DEFAULT / tests)))
    return min(_MOST_WORKING, int(math.sqrt(_MOST_CELLS / tests)))
