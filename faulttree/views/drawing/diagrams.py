"""The BDD and the Markov chain of a top event, small enough to look at."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.building.race import race
from faulttree.checking.markov import StateModel
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.logic.graph import TRUE, VARIABLE
from faulttree.logic.modules import undivided
from faulttree.model.definitions import Markov
from faulttree.model.expressions import Number
from faulttree.model.notation import expression_text

MOST_DECISIONS, MOST_STATES = 400, 80


class Decision(NamedTuple):
    event: str
    level: int
    failed: int  # a decision's number, or 0 or 1 for the answer
    working: int


def decisions(top: TopEvent) -> tuple[int, dict[int, Decision]]:
    """The root and the nodes of one BDD, with no modules and no complement edges."""
    logic, root = top.skeleton.logic, top.skeleton.root
    node = logic.nodes[root >> 1]
    if not node.inputs:
        is_event = node.op == VARIABLE
        return root, {root: Decision(str(node.detail), 0, ~root & 1, root & 1)} if is_event else {}
    too_large = _too_large(f"BDD has more than {MOST_DECISIONS} nodes")
    module = undivided(logic, root)
    try:
        diagram = (
            race(module.problem, 10 * MOST_DECISIONS)
            if len(module.inputs) <= MOST_DECISIONS
            else None
        )
    except TooLargeError:
        diagram = None
    if diagram is None:
        raise too_large
    root = diagram.roots[0] ^ root & 1
    found, pending = dict[int, Decision](), [root]
    while pending:
        if (literal := pending.pop()) > TRUE and literal not in found:
            at, sign = (literal >> 1) - 1, literal & 1
            level = int(diagram.level[at])
            tested = module.inputs[diagram.order[level] - 1]
            ends = [int(diagram.high[at]) ^ sign, int(diagram.low[at]) ^ sign]
            found[literal] = Decision(
                str(logic.nodes[tested >> 1].detail), level, *ends[:: -1 if tested & 1 else 1]
            )
            pending += ends
    if len(found) > MOST_DECISIONS:
        raise too_large
    return root, found


def _too_large(why: str) -> NotDefinedError:
    return NotDefinedError(f"this {why}, the limit for a picture", None, "draw a part, with --top")


class Move(NamedTuple):
    start: int
    end: int
    value: float  # a rate in the model's unit, or the probability of a step
    formula: str = ""  # as it was written, unless that is a mere number


class StateDiagram(NamedTuple):
    title: str
    names: list[str]
    is_failed: list[bool]
    is_start: list[bool]
    chances: list[float] | None
    moves: list[Move]
    remark: str = ""
    has_rates: bool = True


def state_diagrams(top: TopEvent, time: float | None) -> list[StateDiagram]:
    """The hand-written models below the top; or else the chain that the whole top makes."""
    names = [name for name in top.components if name in top.system.markov]
    return [_written(top, name, time) for name in names] or [_generated(top, time)]


def _written(top: TopEvent, name: str, time: float | None) -> StateDiagram:
    from faulttree.analysis.states import occupancy

    model, block = top.system.markov[name], top.system.markov_blocks[name]
    if len(model.states) > MOST_STATES:
        raise _too_large(f"chain has more than {MOST_STATES} states")
    numbers = model.states
    return StateDiagram(
        f"{name}: {block.label}" if block.label not in ("", name) else name,
        list(numbers),
        [number in model.failed for number in numbers.values()],
        [number == 0 for number in numbers.values()],
        None if time is None else occupancy(model, np.array([time]))[:, 0].tolist(),
        _moves(block, model),
        ""
        if block.step is None
        else f"The arrows of {name} are probabilities for a step of "
        f"{expression_text(block.step)}; what is left of 1 stays.",
        has_rates=block.step is None,
    )


def _moves(block: Markov, model: StateModel) -> list[Move]:
    """Transitions between the same two states are added."""
    values, written = defaultdict[tuple[int, int], float](float), defaultdict(list)
    for start, end, value in model.moves:
        values[start, end] += value
    for move in block.transitions:
        if move.start != move.end:
            written[model.states[move.start], model.states[move.end]].append(move.rate)
    return [
        Move(*ends, values[ends])
        if all(isinstance(rate, Number | float | int) for rate in rates)
        else Move(*ends, values[ends], " + ".join(map(expression_text, rates)))
        for ends, rates in written.items()
    ]


def _generated(top: TopEvent, time: float | None) -> StateDiagram:
    from faulttree.dynamic import to_machine
    from faulttree.dynamic.state_space.solution import solve

    top.require_data()
    if not top.is_timed or top.has_open_order:
        raise NotDefinedError(f"{top.name} is no Markov chain: it has no rates, or an open order")
    couplings = top.couplings
    root = couplings.root
    try:
        machine = to_machine.machine(couplings, [root])
        solution = solve(machine, 20 * MOST_STATES)
    except to_machine.NoChainError as error:
        raise NotDefinedError(f"{top.name} is no Markov chain, as {error.message}") from None
    except TooLargeError:
        solution = None
    if solution is None or len(solution.states) > MOST_STATES:
        raise _too_large(f"chain has more than {MOST_STATES} states")
    chain, events = solution.chain, couplings.scope([root]).components
    is_failed, is_final = (chain.classes == 0).tolist(), (chain.rates.sum(axis=1) == 0).tolist()
    lasts = [component.size - 1 for component in machine.components]
    names = [
        top.name if failed and final else _described(events, lasts, state)
        for state, failed, final in zip(solution.states.tolist(), is_failed, is_final)
    ]
    edges = chain.rates.tocoo()
    return StateDiagram(
        top.name,
        names,
        is_failed,
        (chain.start > 0).tolist(),
        None if time is None else chain.occupancy(np.array([time]))[:, 0].tolist(),
        list(map(Move, edges.row.tolist(), edges.col.tolist(), edges.data.tolist())),
        "A state names what has failed. Like units are lumped, "
        "and what can no longer matter counts as failed.",
    )


def _described(events: list[str], lasts: list[int], state: list[int]) -> str:
    failed = [
        name if stage == last else f"{name} at stage {stage}"
        for name, last, stage in zip(events, lasts, state)
        if stage
    ]
    return ", ".join(failed) or "all working"
