"""The spread of the top event's probability, by Latin hypercube sampling (McKay et al., 1979).

Trials go in batches, each a Latin hypercube of its own, and only their results are kept.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from faulttree import budget, limits
from faulttree.analysis.hypercube import Hypercube, evaluated
from faulttree.analysis.section import Request, Result, Section, one_row
from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.bdd.alternatives import Groups, encoded
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.passes.columns import by_corners, root_chances
from faulttree.bdd.structure_function import StructureFunction
from faulttree.checking.system import System, checked
from faulttree.document.blocks import Block, Facts, Heading, Table
from faulttree.document.numbers import figure
from faulttree.errors import ModelError, NotDefinedError
from faulttree.laws.base import Chances, Law
from faulttree.laws.constant import Constant
from faulttree.model.model import Model
from faulttree.numerics.arrays import Array, Indices, Value

DEFAULT_SEED = 1
DEFAULT_SAMPLES = 10_000
DEFAULT_DEPENDENT_SAMPLES = 500  # each of which solves its chains again
_BATCH, _MOST_CELLS = 5000, 4_000_000
_MOST_CORNER_EVENTS = 8
_SIZES = ("mean", "standard_error", "sd", "p05", "median", "p95")

Weights = Callable[[System], Sequence[Value]]  # from the system with its numbers sampled
Parts = tuple[Sequence[TopEvent], Weights]
Remake = Callable[[Compiler], Parts]  # gives the same parts, and can be pickled


class Uncertainty(NamedTuple):
    """`out_of_range` counts the trials in which a sample had to be moved back into its range."""

    samples: int
    seed: int
    mean: float
    standard_error: float
    sd: float
    p05: float
    median: float
    p95: float
    out_of_range: int
    values: Array


class _Trials:
    """Evaluates trials. A worker gets the model and the BDDs, and makes the tops from them."""

    def __init__(self, parts: Parts, remake: Remake, time: float) -> None:
        self._parts: Parts | None = parts
        self._remake, self._time, self._compiler = remake, time, parts[0][0].compiler
        self.goes_singly = any(map(_goes_singly, parts[0]))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_parts": None}

    def __call__(self, cube: Hypercube, trials: range) -> Array:
        tops, weights = self._parts = self._parts or self._remake(self._compiler)
        found = np.empty(len(trials))
        if self.goes_singly:
            for row, cube.only in enumerate(trials):
                budget.check(f"sampling: trial {cube.only:,}")
                found[row] = _singly(tops, weights, self._time, cube)
        else:
            _together(tops, weights, self._time, cube, found)
        return found


def check_sampling(samples: int | None, seed: int | None) -> None:
    if samples is not None and not (isinstance(samples, int) and 2 <= samples <= limits.SAMPLES):
        raise ModelError(f"the samples must number from 2 to the limit of {limits.SAMPLES:,}")
    if seed is not None and not (isinstance(seed, int) and seed >= 0):
        raise ModelError("the seed must be a whole number, 0 or more")


def uncertainty(
    top: TopEvent, time: float, samples: int | None = None, seed: int | None = None
) -> Uncertainty:
    remake = partial(_alone, top.system.model, top.written_name)
    return uncertainty_of_sum(([top], _whole), remake, time, samples, seed)


def _alone(model: Model, name: str, compiler: Compiler) -> Parts:
    return top_events(checked(model), [name], compiler), _whole


def _whole(trial: System) -> list[float]:
    return [1.0]


def uncertainty_of_sum(
    parts: Parts, remake: Remake, time: float, samples: int | None, seed: int | None
) -> Uncertainty:
    """Of Σ weight × probability, for tops of one system. All see the same sample in a trial."""
    check_sampling(samples, seed)
    tops, trials = parts[0], _Trials(parts, remake, time)
    system, goes_singly = tops[0].system, trials.goes_singly
    if not system.is_uncertain:
        fix = "write one, such as: param lam ~ lognormal(mean = 1e-4, ef = 3)"
        raise NotDefinedError("the model has no uncertain value", None, fix)
    for top in tops:
        top.require_data()
    samples = samples or (DEFAULT_DEPENDENT_SAMPLES if goes_singly else DEFAULT_SAMPLES)
    seed = DEFAULT_SEED if seed is None else seed
    batches = math.ceil(samples / batch_size(system))
    sizes = [samples // batches + (number < samples % batches) for number in range(batches)]
    values, moved = evaluated(trials, sizes, seed, goes_singly)
    scale = values.max() or 1.0  # the square of a tiny probability would underflow
    sd = float((values / scale).std(ddof=1) * scale)
    p05, median, p95 = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
    mean, error = float(values.mean()), sd / math.sqrt(samples)
    return Uncertainty(samples, seed, mean, error, sd, p05, median, p95, moved, values)


def batch_size(system: System) -> int:
    return max(2, min(_BATCH, _MOST_CELLS // len(system.definitions)))


def _goes_singly(top: TopEvent) -> bool:
    """A chain is solved for one set of rates at a time."""
    return not top.system.is_static and (top.is_dependent or bool(top.system.dependencies))


def _singly(tops: Sequence[TopEvent], weights: Weights, time: float, cube: Hypercube) -> Value:
    trial = tops[0].system.sampled(cube)
    each = (TopEvent(trial, top.name, top.compiler).structure for top in tops)
    return sum(
        weight * structure.chances(np.array([time])).true[0]
        for weight, structure in zip(weights(trial), each)
    )


def _together(
    tops: Sequence[TopEvent], weights: Weights, time: float, cube: Hypercube, found: Array
) -> None:
    trials = tops[0].system.sampled(cube)
    found[:] = sum(
        weight * sampled_chances(top, trials.laws, time, len(found)).true
        for weight, top in zip(weights(trials), tops)
    )


def sampled_chances(
    top: TopEvent, sampled: Mapping[str, Law], time: float, trials: int, with_slope: bool = False
) -> Chances:
    """The top in each trial, from laws whose arguments are arrays over the trials."""
    whole, events = _inputs(top.skeleton, top.alternatives, sampled, time, trials, with_slope)
    varying = np.flatnonzero(np.ptp(events.true, axis=1) + np.ptp(events.false, axis=1))
    if not with_slope and len(varying) <= min(_MOST_CORNER_EVENTS, math.log2(trials / 4)):
        return by_corners(whole.circuit, events.true, events.false, varying)
    circuit = whole.compiler.compile_for(trials, whole.logic, whole.roots)
    found = root_chances(circuit, partial(_columns, events), trials, with_slope=with_slope)
    return Chances(*(rows[0] for rows in found))


def sampled_gates(
    top: TopEvent, names: Sequence[str], sampled: Mapping[str, Law], time: float, trials: int
) -> Array:
    """The probability of gates below the top: a row for each, and a column for each trial."""
    gates = top.skeleton.derived(top.skeleton.logic, [top.lowering.literals[n] for n in names])
    whole, events = _inputs(gates, top.alternatives, sampled, time, trials, False)
    return root_chances(whole.circuit, partial(_columns, events), trials, with_slope=False).true


def _columns(events: Chances, block: slice | Indices) -> Chances:
    return Chances(*(rows[:, block] for rows in events))


def _inputs(
    skeleton: StructureFunction,
    groups: Groups,
    sampled: Mapping[str, Law],
    time: float,
    trials: int,
    with_slope: bool,
) -> tuple[StructureFunction, Chances]:
    """The logic, and a row for each variable of its circuit."""
    plain = replace(skeleton, laws={key: sampled[str(key)] for key in skeleton.variables})
    whole = encoded(plain, groups)
    laws = whole.laws
    # An event of probability 0 or 1 can be left out only if it is so in every trial.
    switches = {
        key: law
        for key in whole.variables
        if isinstance(law := laws[key], Constant) and not np.ndim(law.probability)
    }
    unknown = dict.fromkeys(whole.variables, Constant(0.5, 0.5))
    folded = StructureFunction(
        whole.logic, whole.roots, {**unknown, **switches}, whole.compiler
    ).folded
    circuit = folded.circuit
    true, false = np.empty((2, len(circuit.keys), trials))
    slope = np.empty(true.shape) if with_slope else np.broadcast_to(0.0, true.shape)
    for row, key in enumerate(circuit.keys):
        true[row], false[row], rise = laws[key].at(np.array([time]))
        if with_slope:
            slope[row] = rise
    return folded, Chances(true, false, slope)


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    record(uncertainty(top, top.needed_time(request.time), request.samples, request.seed), result)


def record(found: Uncertainty, result: Result) -> None:
    result["uncertainty"] = found._asdict()
    result["_samples"] = result["uncertainty"].pop("values")
    if found.out_of_range:
        result.note(
            f"in {found.out_of_range:,} of {found.samples:,} trials a sample fell outside its "
            "valid range, and was moved to the nearest end of it"
        )


def _figures(result: Result) -> Iterator[Block]:
    scale, per = result.get("_sampled_per", (1, ""))  # set where the samples are frequencies
    found = result["uncertainty"] | {key: scale * result["uncertainty"][key] for key in _SIZES}
    names = {"sd": "Standard deviation", "p05": "5% point", "median": "Median", "p95": "95% point"}
    mean = "Mean", figure(found["mean"], 4), f"standard error {figure(found['standard_error'], 2)}"
    aside = f"estimated from {found['samples']:,} samples, seed {found['seed']}"
    yield Heading(3, f"Uncertainty of the frequency per {per}" if per else "Uncertainty", aside)
    yield Facts([mean, *((name, figure(found[key], 4), "") for key, name in names.items())])


def _table(result: Result) -> Table:
    return one_row(Uncertainty._fields[:-1], result["uncertainty"])


SECTION = Section("uncertainty", ("uncertainty",), _fill, _table, figures=_figures)
