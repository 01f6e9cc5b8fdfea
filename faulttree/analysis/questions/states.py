"""The states of hand-written Markov models."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.checking.markov import StateModel
from faulttree.document.blocks import Block, Column, Heading, Table
from faulttree.document.numbers import chance
from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array


class StateChance(NamedTuple):
    probability: float | None  # at the time of analysis
    steady: float


def state_probabilities(top: TopEvent, time: float | None) -> dict[str, dict[str, StateChance]]:
    """Of the models below the top; or of every one, if there is none below it."""
    models = top.system.markov
    names = [name for name in top.components if name in models] or list(models)
    if not names:
        raise NotDefinedError("the model has no markov block")
    scope = top.couplings.scope([top.couplings.root])
    for name in (
        name for coupling in scope.couplings for name in coupling.affects if name in models
    ):
        raise NotDefinedError(
            f"{name} waits as a spare or is restricted, so its states are not its own"
        )
    found = {}
    for name in names:
        at_time, steady = occupancy(models[name], np.array([time or 0.0, np.inf])).T.tolist()
        found[name] = {
            str(state): StateChance(None if time is None else at_time[number], steady[number])
            for state, number in models[name].states.items()
        }
    return found


def occupancy(model: StateModel, t: Array) -> Array:
    """The probability of each state (rows) at each time (columns)."""
    from scipy import sparse

    from faulttree.markov.chain import Chain

    size = len(model.states)
    source, target, rate = np.array(model.moves).reshape(-1, 3).T
    rates = sparse.csr_array((rate, (source.astype(int), target.astype(int))), (size, size))
    start = (np.arange(size) == 0) * 1.0
    return Chain(rates, start, np.zeros(size, dtype=np.intp), 1, model.step).occupancy(t)


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    result["states"] = {
        model: {state: chance._asdict() for state, chance in found.items()}
        for model, found in state_probabilities(top, request.time).items()
    }


def _table(result: Result, only: str | None = None) -> Table:
    columns = [Column("model"), Column("state", "State")]
    columns += Column("probability", "Probability", chance), Column("steady", "Long run", chance)
    rows = [
        {"model": model, "state": state, **row}
        for model in ([only] if only else result["states"] or ())
        for state, row in result["states"][model].items()
    ]
    return Table(columns, rows)


def _details(result: Result) -> Iterator[Block]:
    for model in result["states"]:
        yield from (Heading(3, f"States of {model}"), _table(result, model))


SECTION = Section(
    "states",
    ("states",),
    _fill,
    _table,
    lambda top: top.name in top.system.markov,
    details=_details,
)
