"""The states of hand-written Markov models."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.checking.markov import StateModel
from faulttree.errors import NotDefinedError

if TYPE_CHECKING:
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


def occupancy(model: StateModel, t: "Array") -> "Array":
    """By state and time."""
    from scipy import sparse

    from faulttree.markov.chain import Chain

    size = len(model.states)
    source, target, rate = np.array(model.moves).reshape(-1, 3).T
    rates = sparse.csr_array((rate, (source.astype(int), target.astype(int))), (size, size))
    start = (np.arange(size) == 0) * 1.0
    return Chain(rates, start, np.zeros(size, dtype=np.intp), 1, model.step).occupancy(t)
