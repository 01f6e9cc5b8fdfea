"""The state diagram of a Markov model, written by hand or generated from a top event."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import graphviz
import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.checking.markov import StateModel
from faulttree.document.numbers import chance, duration, figure
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.model.definitions import Markov
from faulttree.model.expressions import Number
from faulttree.model.notation import expression_text
from faulttree.text import shortened
from faulttree.views.drawing.diagrams.graphviz_style import (
    FAILED_FILL,
    new_graph,
    too_large_to_draw,
    wrapped,
)
from faulttree.views.drawing.output.dot import label
from faulttree.views.drawing.output.drawing import Drawing, GraphDrawing
from faulttree.views.drawing.output.scene import INK

MOST_STATES = 80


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
    from faulttree.analysis.questions.states import occupancy

    model, block = top.system.markov[name], top.system.markov_blocks[name]
    if len(model.states) > MOST_STATES:
        raise too_large_to_draw(f"chain has more than {MOST_STATES} states")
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
    """One arrow for each pair of states, with the sum of the transitions between them."""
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
    scope = couplings.scope([couplings.root])
    try:
        machine = to_machine.machine(couplings, scope)
        solution = solve(machine, 20 * MOST_STATES)
    except to_machine.NoChainError as error:
        raise NotDefinedError(f"{top.name} is no Markov chain, as {error.message}") from None
    except TooLargeError:
        solution = None
    if solution is None or len(solution.states) > MOST_STATES:
        raise too_large_to_draw(f"chain has more than {MOST_STATES} states")
    chain, events = solution.chain, scope.components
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


def markov(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    system = tops[0].system
    diagrams = {found.title: found for s in tops for found in state_diagrams(s, time)}
    remarks = ["Failed states have a double border."]
    if any(found.has_rates for found in diagrams.values()):
        remarks[0] += f" Rates are per {system.unit}."
    if time is not None:
        remarks[0] += f" Probabilities at {duration(time, system.unit)}."
    remarks += [f"{system.what_if}."] * bool(system.changes)
    remarks += dict.fromkeys(found.remark for found in diagrams.values() if found.remark)
    graph = new_graph(system.model.title, remarks, rankdir="LR", nodesep="0.45", ranksep="0.45")
    for index, found in enumerate(diagrams.values()):
        with graph.subgraph(name=f"cluster{index}") as cluster:
            cluster.attr(
                label=label(shortened(found.title), bold=True), color="#c5cbd4", margin="14"
            )
            _states(cluster, f"m{index}s", found)
    return GraphDrawing(graph.source)


def _states(graph: graphviz.Digraph, prefix: str, found: StateDiagram) -> None:
    for number, name in enumerate(found.names):
        value = "" if found.chances is None else f"P = {chance(found.chances[number], digits=4)}"
        look = {"peripheries": "2", "fillcolor": FAILED_FILL} if found.is_failed[number] else {}
        graph.node(
            f"{prefix}{number}",
            wrapped(name, value),
            shape="box",
            style="filled,rounded",
            margin="0.14,0.1",
            **look,
        )
        if found.is_start[number]:
            graph.node(f"{prefix}start", "", shape="point", width="0.1", fillcolor=INK)
            graph.edge(f"{prefix}start", f"{prefix}{number}")
    for move in found.moves:
        text = f"{shortened(move.formula, 40)} = " * bool(move.formula) + figure(move.value, 4)
        graph.edge(f"{prefix}{move.start}", f"{prefix}{move.end}", label(text))
