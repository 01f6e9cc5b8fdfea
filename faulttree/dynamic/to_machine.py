"""Describes a dependent part as a `Machine`, or says why it is no Markov chain."""

from collections.abc import Hashable

import numpy as np

from faulttree.dynamic import proof_tests
from faulttree.dynamic.couplings import Coupling, Couplings, Scope, component_of
from faulttree.dynamic.state_space.machine import Component, Machine, Move, Strike, Trigger
from faulttree.dynamic.strikes import RepeatedStrikes
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant
from faulttree.laws.lifetimes import Exponential, Weibull
from faulttree.laws.repaired.renewal import Renewal
from faulttree.laws.repaired.repair import Repairable
from faulttree.laws.special import Gamma
from faulttree.laws.splitting import ScaledHazard
from faulttree.logic.graph import PAND, POR, SPARE, TRUE, VARIABLE, Logic, mapped
from faulttree.logic.lowering import StateSet
from faulttree.model import statements

_MOST_STAGES = 1000
_NO_ORDER = "an order of failures has no agreed meaning where they can be undone"


class NoChainError(NotDefinedError):
    """A law cannot be written as states with constant transition rates."""


def _markov(couplings: Couplings, name: str, can_wait: bool) -> Component:
    """A Markov model. As a spare it stays in its first state until it is called on."""
    model = couplings.system.markov[name]
    waiting = tuple(move for move in model.moves if move[0] or not can_wait)
    return Component(len(model.states), model.moves, waiting, model.step)


def _rate(law: Law | None) -> float | None:
    """The failure rate of a law, if that is constant."""
    if isinstance(law, ScaledHazard) and (rate := _rate(law.law)) is not None:
        return float(law.share * rate)
    if isinstance(law, Weibull) and law.shape == 1 and law.location == 0:
        return float(1 / law.scale)
    if isinstance(law, Exponential) or (isinstance(law, Gamma) and law.shape == 1):
        return float(law.rate)
    return None


def _event(couplings: Couplings, name: str, can_wait: bool) -> Component:
    """A basic event as states: working and failed, or the stages of an Erlang law."""
    if name in couplings.clocked:
        return Component(2, ((0, 1, 1.0),), ((0, 1, 1.0),), clock=couplings.clocked[name])
    law, standby = couplings.laws[name], couplings.system.standby.get(name) if can_wait else None
    moves: list[Move]
    if isinstance(law, Constant):
        moves = []
    elif isinstance(law, Repairable):
        moves = [(0, 1, law.rate), (1, 0, law.repair_rate)]
    elif (rate := _rate(law)) is not None:
        moves = [(0, 1, rate)]
    elif isinstance(law, Gamma) and law.shape % 1 == 0 and law.shape <= _MOST_STAGES:
        moves = [(stage, stage + 1, law.rate) for stage in range(int(law.shape))]
    elif isinstance(law, Renewal):
        raise NoChainError(f"{name} has a life or a repair that is not exponential")
    else:
        kind = "has proof tests" if law.is_periodic else "has no constant failure rate"
        raise NoChainError(f"{name} {kind}")
    size = max([2, *(end + 1 for _, end, _ in moves)])
    waiting = [move for move in moves if move[1] < move[0] or not can_wait]
    if standby is not None:
        if (rate := _rate(standby)) is None:
            raise NoChainError(f"{name} has no constant failure rate in standby")
        waiting += [(stage, size - 1, rate) for stage in range(size - 1)]
    working, idle = (tuple(move for move in each if move[2] > 0) for each in (moves, waiting))
    return Component(size, working, idle)


def _tested(couplings: Couplings, scope: Scope) -> dict[str, Component]:
    """The proof-tested events that no spare gate, crew or trigger involves."""
    coupled = couplings.components([n for c in scope.couplings for n in c.literals])
    found = {}
    for name in scope.components:
        if name not in coupled and (law := couplings.laws.get(name)) and law.is_periodic:
            if (component := proof_tests.component(law)) is None:
                raise NoChainError(f"{name} has proof tests that take time, do harm or may miss")
            found[name] = component
    negated = couplings.keys(n >> 1 for n in couplings.logic.signs(scope.roots) if n & 1)
    if len({test.schedule for part in found.values() for test in part.tests}) > 1:
        # The chain takes tests that coincide one by one, which under NOT could fail the top.
        for name in (name for name in found if name in negated):
            raise NoChainError(
                f"{name} is under NOT, and not all proof tests are at the same times"
            )
    return found


def components(couplings: Couplings, scope: Scope, stops: bool = False) -> dict[str, Component]:
    """Only a chain that `stops` can have proof tests."""
    system, tested = couplings.system, _tested(couplings, scope) if stops else {}
    can_wait = {name for c in scope.couplings if c.statement is None for name in c.affects}
    found = {
        name: tested.get(name)
        or (_markov if name in system.markov else _event)(couplings, name, name in can_wait)
        for name in scope.components
    }
    for name, component in found.items():
        if component.step and len(found) > 1:
            raise NoChainError(f"{name} moves in steps, and is not alone")
    return found


def why_no_chain(couplings: Couplings, scope: Scope) -> str | None:
    """Why this part is no Markov chain, or None if it is one."""
    try:
        components(couplings, scope)
    except NoChainError as error:
        return error.message
    return None


def _chance_at_start(couplings: Couplings, name: str) -> float:
    law = couplings.laws.get(name)
    if law and name in couplings.clocked and name != couplings.hub:
        return float(law.at(np.zeros(1)).true[0])
    return float(law.probability) if isinstance(law, Constant) else 0.0


def machine(couplings: Couplings, scope: Scope, stops: bool = False) -> Machine:
    """The scope's roots become the outputs. With `stops`, a failed state is absorbing."""
    couplings.refuse_tied_channels()
    _check_order(couplings, scope)
    parts = components(couplings, scope, stops)
    number = {name: index for index, name in enumerate(parts)}

    def leaf(key: Hashable) -> tuple[int, frozenset[int]]:
        name = component_of(key)
        size = parts[name].size
        failed = frozenset(range(1 if parts[name].tests else size - 1, size))
        return number[name], key.states if isinstance(key, StateSet) else failed

    logic, image = Logic(), dict[int, int]()
    for index in scope.nodes:
        if (node := couplings.logic.nodes[index]).op == VARIABLE:
            image[index] = logic.variable(leaf(node.detail))
        else:
            image[index] = logic.like(node, mapped(image, node.inputs))
    # An event of constant probability p is failed at time 0 by a trigger of probability p.
    triggers = [
        Trigger(TRUE, chance, (number[name],))
        for name in parts
        if (chance := _chance_at_start(couplings, name)) > 0
    ]
    certain: dict[int, list[int]] = {}  # dependents, by their trigger
    crews, groups = [], []
    restrictions: dict[str, list[tuple[int, ...]]] = {"seq": [], "mutex": []}
    for coupling in scope.couplings:
        statement, literals = coupling.statement, tuple(mapped(image, coupling.literals))
        if isinstance(statement, statements.Crews):
            members = couplings.keys(literal >> 1 for literal in coupling.literals)
            crews.append((statement.count, tuple(number[str(name)] for name in members)))
        elif isinstance(statement, statements.Trigger):
            dependents = tuple(number[name] for name in coupling.affects)
            if (chance := couplings.system.chance_of(statement)) == 1:
                certain.setdefault(literals[0], []).extend(dependents)
            else:
                triggers.append(Trigger(literals[0], chance, dependents))
        elif isinstance(statement, RepeatedStrikes):
            groups.append(_strikes(couplings, statement, number))
        elif statement:
            restrictions[statement.kind].append(literals)
    triggers += [Trigger(n, 1.0, tuple(sorted(set(found)))) for n, found in certain.items()]
    return Machine(
        tuple(parts.values()),
        tuple(logic.nodes),
        tuple(mapped(image, scope.roots)),
        tuple(crews),
        tuple(triggers),
        tuple(restrictions["seq"]),
        tuple(restrictions["mutex"]),
        stops,
        tuple(groups),
    )


def _strikes(
    couplings: Couplings, group: RepeatedStrikes, number: dict[str, int]
) -> tuple[Strike, ...]:
    found = []
    for cause, members in group.causes.items():
        law = couplings.system.laws[cause]
        assert isinstance(law, Repairable)  # as the members are, or there would be no chain
        found.append(Strike(float(law.rate), tuple(number[name] for name in members)))
    return tuple(found)


def _check_markov_spares(couplings: Couplings, spare: Coupling) -> None:
    """A Markov model has no standby law, so it can only wait where it starts, and only once."""
    for name in spare.affects:
        if name in couplings.system.markov and not couplings.only_rises(spare.literals):
            raise NotDefinedError(
                f"{name} is a Markov model that waits as a spare where there is repair, "
                "so it is not clear which of its transitions go on while it waits",
                couplings.system.place_of(name),
                "make it the main unit, or write the whole group as one Markov model",
            )


def _check_not_struck(couplings: Couplings, trigger: statements.Trigger, literal: int) -> None:
    """`A and not B` would hold for an instant, or not, as a cause fails A and B one by one."""
    below = couplings.components([literal])
    if sum(bool(couplings.strikes_on(name)) and not couplings.clears(name) for name in below) > 1:
        raise NotDefinedError(
            f"the trigger {trigger.trigger} can become false again, so it is not clear "
            "whether it acts while a common cause fails the events below it",
            trigger.place,
        )


def _check_order(couplings: Couplings, scope: Scope) -> None:
    """Refuses order-dependent logic over repair or NOT, where "failed first" has no meaning."""
    nodes, names = couplings.logic.nodes, couplings.names
    gates = couplings.ordered_gates(scope)
    units = [n >> 1 for g in gates if nodes[g].op == SPARE for n in nodes[g].inputs if n > TRUE]
    is_shared = len(units) > len(set(units))
    for gate in gates:
        order_matters = nodes[gate].op in (PAND, POR) or is_shared
        if order_matters and not couplings.only_rises(nodes[gate].inputs):
            what = "a shared spare" if nodes[gate].op == SPARE else "a priority gate"
            message = f"{what} ({names[gate]}) cannot have repair or NOT below it: {_NO_ORDER}"
            known = couplings.system.definitions.get(names[gate])
            raise NotDefinedError(message, known.place if known else None)
    for coupling in scope.couplings:
        statement, literals = coupling.statement, coupling.literals
        if statement is None:
            _check_markov_spares(couplings, coupling)
        if isinstance(statement, statements.Trigger) and not couplings.only_rises(literals[1:]):
            raise NotDefinedError(
                "an event that a trigger fails cannot be repaired: there is no agreed meaning for "
                "its repair while the trigger is still failed",
                statement.place,
            )
        if isinstance(statement, statements.Trigger) and not couplings.only_rises(literals[:1]):
            _check_not_struck(couplings, statement, literals[0])
        if isinstance(statement, statements.Restriction) and not couplings.only_rises(literals):
            raise NotDefinedError(
                f"{statement.kind} cannot have repair or NOT below it: {_NO_ORDER}", statement.place
            )
