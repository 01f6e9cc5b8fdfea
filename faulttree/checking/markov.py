"""Checks the states of a `markov` block, and evaluates its rates."""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import NamedTuple

from faulttree.checking.numbers.binding import Binder
from faulttree.checking.numbers.signatures import A_RATE, DURATION, PROBABILITY
from faulttree.errors import Findings, ModelError
from faulttree.graphs import post_order
from faulttree.model.definitions import Markov
from faulttree.model.expressions import place_of
from faulttree.numerics.arrays import Value
from faulttree.text import did_you_mean, listed


class StateModel(NamedTuple):
    states: dict[str, int]  # each name's number; the start state is 0
    moves: tuple[tuple[int, int, Value], ...]  # from, to, and the rate or probability
    failed: frozenset[int]
    step: float | None


def states_of(model: Markov) -> dict[str, int]:
    ends = [state for move in model.transitions for state in (move.start, move.end)]
    return {state: number for number, state in enumerate(dict.fromkeys([model.start, *ends]))}


def check_state(model: Markov, states: dict[str, int], state: str, findings: Findings) -> None:
    if state not in states:
        fix = did_you_mean(state, states) or f"its states are {listed(list(states))}"
        message = f"{model.name} has no state named {state}"
        findings.error(message, place_of(state, model.place), fix)


def check_blocks(blocks: Mapping[str, Markov], asked: Container[str], findings: Findings) -> None:
    """`asked` names the blocks that a formula asks the state of."""
    for name, block in blocks.items():
        _check_states(block, findings)
        if not block.failed and name not in asked:
            message = f"{name} has no failed state, so it is never true"
            findings.warn(message, block.place, "add a line: failed …")


def _check_states(model: Markov, findings: Findings) -> None:
    states, onward = states_of(model), defaultdict(list)
    for move in model.transitions:
        where = place_of(move.start, model.place)
        if move.start == move.end and model.step is None:
            fix = "remove it; for a chain in steps, write markov Name every 1 day { … }"
            findings.error("in continuous time a state has no transition to itself", where, fix)
        onward[move.start].append(move.end)
    for state, ends in onward.items():
        if len(set(ends)) < len(ends):
            findings.warn(
                f"two transitions from {state} lead to one state, and are added",
                place_of(state, model.place),
            )
    for state in model.failed:
        check_state(model, states, state, findings)
    reached = set(post_order([model.start], onward.__getitem__))
    if model.transitions and len(reached) == 1 and not onward[model.start]:
        others = [state for state in states if state != model.start]
        message = f"no transition leaves the start state {model.start}"
        findings.error(
            message, place_of(model.start, model.place), did_you_mean(model.start, others)
        )
    elif lost := [state for state in states if state not in reached]:
        findings.warn(
            f"{listed(lost)} cannot be reached from {model.start}", place_of(lost[0], model.place)
        )


def bind(model: Markov, binder: Binder) -> StateModel:
    states = states_of(model)
    step = None
    if model.step is not None:
        step = float(binder.value(model.step, DURATION, "step", model.place))
    kind, name = (A_RATE, "rate") if step is None else (PROBABILITY, "probability of a step")
    moves = [
        (states[move.start], states[move.end], binder.value(move.rate, kind, name, model.place))
        for move in model.transitions
    ]
    totals: dict[str, float] = defaultdict(float)
    for move, (_, _, chance) in zip(model.transitions, moves if step else ()):
        totals[move.start] += chance
        if totals[move.start] > 1 + 1e-12:
            raise ModelError(
                f"the probabilities of leaving {move.start} add up to {totals[move.start]:.12g}",
                place_of(move.start, model.place),
                "they must add up to at most 1; what is left stays in the state",
            )
    failed = frozenset(states[state] for state in model.failed if state in states)
    return StateModel(states, tuple(m for m in moves if m[0] != m[1] and m[2] > 0), failed, step)
