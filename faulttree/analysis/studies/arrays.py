"""Many points in one pass: the swept values are bound as arrays, as samples are for uncertainty.

This serves sequences over independent events, and a top's probability if they are not repaired.
It must give just what `points.one_by_one` gives, and leaves to that whatever is in doubt.
"""

from collections.abc import Hashable, Iterable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from faulttree import graphs
from faulttree.analysis.questions import requirements
from faulttree.analysis.questions.probability import hazard_of
from faulttree.analysis.questions.uncertainty import batch_size, sampled_chances
from faulttree.analysis.report import SEQUENCES, Report, required_of_gates
from faulttree.analysis.studies import sequence_arrays
from faulttree.analysis.studies.points import Job, Part, Point, public_keys
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.numbers.distributions import Distribution
from faulttree.checking.system import System
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law
from faulttree.laws.openpsa import OfTime
from faulttree.model.expressions import Expression, parameters_in
from faulttree.model.notation import requirement_text
from faulttree.numerics.arrays import Array, Value
from faulttree.sharing import tasks


class _Means:
    """Takes each uncertain number at its mean, and marks the points that are out of range."""

    is_batch = True

    def __init__(self, size: int) -> None:
        self.is_doubtful = np.zeros(size, dtype=bool)

    def draw(self, key: Hashable, distribution: Distribution) -> Value:
        return distribution.mean

    def moved(self, which: Value) -> None:
        # A count that had to be rounded is not marked, so then all are in doubt.
        self.is_doubtful |= which if np.any(which) else True


def suits(job: Job, pattern: Report) -> bool:
    """Whether arrays can go through the structure of `pattern`, the report at some point."""
    system, request = pattern.system, job.request
    if (
        set(request.show) - {"probability", SEQUENCES}
        or request.show_all
        or request.times is not None
    ):
        return False
    if system.markov or not system.is_static or any(map(system.is_outcome, job.tops)):
        return False
    if system.model.alignments:
        return False  # each phase has figures of its own
    if not sequence_arrays.suits(job, pattern):
        return False
    if any(
        found.measure != "probability" or not pattern.tops for found in required_of_gates(system)
    ):
        return False
    if any(isinstance(law, OfTime) for law in system.laws.values()):
        return False
    if any(result.get("probability") is None for result in pattern.results):
        return False
    if any(result["_is_timed"] and result["hazard"] is None for result in pattern.results):
        return False  # its note on that would not hold for other points
    time = pattern.request.time
    return _varies_only_laws(job, system) and all(_is_plain(top, time) for top in _tops(pattern))


def _tops(pattern: Report) -> list[TopEvent]:
    """Those that are shown, and then that of each requirement."""
    required = (
        pattern.tops[0].other_top(found.name) for found in required_of_gates(pattern.system)
    )
    return [*pattern.tops, *required]


def _is_plain(top: TopEvent, time: float | None) -> bool:
    """Whether it is exact, and stays true once it is, whichever events are at 0 or 1."""
    if not top.is_exact or top.is_dependent or (top.is_timed and time is None):
        return False
    structure = top.skeleton
    is_restored = any(structure.laws[key].clears for key in structure.timed)
    return not is_restored and structure.negated.isdisjoint(structure.timed)


def _varies_only_laws(job: Job, system: System) -> bool:
    """Times and limits are single numbers, and a batch skips some checks of common causes."""
    swept = {system.aliases.get(axis.name, axis.name) for axis in job.axes}
    uses = {name: parameters_in(p.value or 0.0) for name, p in system.parameters.items()}

    def varies(expressions: Iterable[Expression | None]) -> bool:
        names = [name for found in expressions for name in parameters_in(found or 0.0)]
        return not swept.isdisjoint(graphs.post_order(names, lambda name: uses.get(name, ())))

    for group in system.groups:
        laws = [system.events[name].law for name in group.names]
        if swept & set(group.names) or (len(group.factors) > 1 and varies(group.factors)):
            return False
        if any(law != laws[0] for law in laws) and varies(laws):
            return False
    model = system.model
    return not varies([job.time, model.mission, *(found.bound for found in model.requirements)])


class _Batches:
    """A worker gets the job and the BDDs, and makes the pattern again from them."""

    def __init__(self, job: Job, point: Point, pattern: Report, compiler: Compiler) -> None:
        self._job, self._point, self._compiler = job, point, compiler
        self._pattern: tuple[Report, list[TopEvent]] | None = pattern, _tops(pattern)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_pattern": None}

    def __call__(self, points: Array) -> Sequence[list[Part] | None]:
        if self._pattern is None:
            pattern = self._job.report(self._point, self._compiler)
            self._pattern = pattern, _tops(pattern)
        return _batch(self._job, *self._pattern, points, self._compiler)


def together(
    job: Job, middle: Point, pattern: Report, points: Sequence[Point], compiler: Compiler
) -> list[list[Part] | None]:
    """`pattern` is the report at `middle`. None stands for a point that has to be taken alone."""
    size, work = batch_size(pattern.system), _Batches(job, middle, pattern, compiler)
    batches = [np.array(points[start : start + size]) for start in range(0, len(points), size)]
    found = tasks.in_order(work, batches) if len(batches) > 1 else map(work, batches)
    return [parts for batch in found for parts in batch]


def _batch(
    job: Job, pattern: Report, tops: Sequence[TopEvent], points: Array, compiler: Compiler
) -> Sequence[list[Part] | None]:
    system, time, count = pattern.system, pattern.request.time or 0.0, len(points)
    means, whole = _Means(count), system if pattern.sequences is None else system.with_sequences
    try:
        varied = _with_arrays(job, whole, points).sampled(means)
    except NotDefinedError:
        return [None] * count
    if any(_is_of_another_kind(varied.laws[name], law) for name, law in whole.laws.items()):
        return [None] * count
    chances: dict[str, Chances] = {}
    for top in tops:
        if top.written_name not in chances:
            chances[top.written_name] = sampled_chances(top, varied.laws, time, count, top.is_timed)
    judged = {requirement_text(found): found for found in system.model.requirements}
    each = []
    if pattern.sequences is not None:
        each.append(list(sequence_arrays.parts(pattern, varied, count, compiler)))
    for top, like in zip(tops, map(public_keys, pattern.results)):
        figures = _figures(chances[top.written_name], top.is_timed)
        for column in figures.values():
            means.is_doubtful |= ~np.isfinite(column)
        rows = zip(*(column.tolist() for column in figures.values()))
        parts = [like | dict(zip(figures, row)) for row in rows]
        own = [judged[verdict["text"]] for verdict in like["requirements"]]
        for number, part in enumerate(parts):
            values = (float(chances[found.name].true[number]) for found in own)
            verdicts = (requirements.verdict(system, r, x, x) for r, x in zip(own, values))
            part["requirements"] = [verdict.for_json() for verdict in verdicts]
        each.append(parts)
    return [None if bad else list(parts) for bad, parts in zip(means.is_doubtful, zip(*each))]


def _is_of_another_kind(law: Law, pattern: Law) -> bool:
    """A rate of repair may be 0 in the pattern, and not at other points."""
    return type(law) is not type(pattern) or np.any(law.clears) != pattern.clears


def _with_arrays(job: Job, system: System, points: Array) -> System:
    other = copy(system)
    other.parameters, other.events = dict(system.parameters), dict(system.events)
    other.initiators = dict(system.initiators)
    for axis, values in zip(job.axes, points.T):
        name, setting = system.aliases.get(axis.name, axis.name), axis.setting(values)
        if name in other.parameters:
            other.parameters[name] = replace(other.parameters[name], value=setting)
        elif name in other.initiators:
            other.initiators[name] = replace(other.initiators[name], frequency=setting)
        else:
            other.events[name] = replace(other.events[name], law=setting)
    return other


def _figures(chances: Chances, is_timed: bool) -> dict[str, Array]:
    found = {"probability": chances.true, "reliability": chances.false}
    if not is_timed:
        return found
    density = np.maximum(chances.slope, 0.0)
    hazard = hazard_of(density, chances.false)
    return found | {"density": density, "hazard": hazard, "frequency": density}
