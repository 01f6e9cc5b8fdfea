"""The questions that Python may ask of one top event, sequence or end state."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from faulttree import budget, hooks
from faulttree.analysis.bounds import Bounds
from faulttree.analysis.means.importance import MeanImportance, mean_importance
from faulttree.analysis.minimal_sets import EventSet, EventSets, mean_cut_sets, minimal_sets
from faulttree.analysis.offers import offered
from faulttree.analysis.questions import life, simulation
from faulttree.analysis.questions.alignments import AlignmentChance, alignment_chances, as_chances
from faulttree.analysis.questions.availability import Availability, long_run
from faulttree.analysis.questions.closed_form import ClosedForm, closed_form
from faulttree.analysis.questions.gates import gate_probabilities
from faulttree.analysis.questions.importance import Importance, Measures, Ranking
from faulttree.analysis.questions.probability import Figures, checked_times
from faulttree.analysis.questions.requirements import Verdict, judge
from faulttree.analysis.questions.safety import Safety, safety
from faulttree.analysis.questions.states import StateChance, state_probabilities
from faulttree.analysis.questions.uncertainty import Uncertainty, check_sampling, uncertainty
from faulttree.analysis.subjects import Subject, subjects
from faulttree.analysis.top_event import TopEvent
from faulttree.analysis.what_if import Setting, what_if
from faulttree.bdd import engines
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from faulttree.errors import LimitError, ModelError
from faulttree.model.model import Model
from faulttree.simulation.estimates import Simulation

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from faulttree.analysis.outcomes.cut_sets import OutcomeSets

P = ParamSpec("P")
T = TypeVar("T")
# A float for one time, and an array of the same shape for an array of times.
FloatOrArray = Any


def _limited(
    method: Callable[Concatenate["Analysis", P], T],
) -> Callable[Concatenate["Analysis", P], T]:
    """Gives each question its own budget of time and memory."""

    @wraps(method)
    def limited(self: "Analysis", /, *arguments: P.args, **named: P.kwargs) -> T:
        with budget.within(self._limits, self._top.system.footprint):
            return method(self, *arguments, **named)

    return limited


class Analysis:
    """Made by `analyze`. It compiles once, when first asked, and answers many questions.

    Times and rates are in the model's unit, and a time that is left out is the mission.
    A question with no exact answer raises `NotDefinedError`. Of a sequence or an end state,
    probabilities are given the initiator, and importance and uncertainty are of the frequency.
    """

    def __init__(self, top: Subject, limits: budget.Limits) -> None:
        self._top, self._limits = top, limits

    def __repr__(self) -> str:
        return f"<Analysis of {self.top}>"

    @_limited
    def _repr_html_(self) -> str:
        return hooks.html_of_top(self._top)

    @property
    def model(self) -> Model:
        return self._top.system.model

    @property
    def top(self) -> str:
        return self._top.written_name

    def probability(self, time: ArrayLike | None = None) -> FloatOrArray:
        """That the top event holds at this time: F(t), or with repair the unavailability."""
        return self._figure("probability", time, with_rates=False)

    def reliability(self, time: ArrayLike | None = None) -> FloatOrArray:
        """That the top event has never held up to this time."""
        return self._figure("reliability", time, with_rates=False)

    def density(self, time: ArrayLike | None = None) -> FloatOrArray:
        """Of the time of the first occurrence."""
        return self._figure("density", time)

    def hazard(self, time: ArrayLike | None = None) -> FloatOrArray:
        """The density over the reliability; NaN where the reliability is 0."""
        return self._figure("hazard", time)

    def frequency(self, time: ArrayLike | None = None) -> FloatOrArray:
        """Occurrences per unit of time."""
        return self._figure("frequency", time)

    @_limited
    def bounds(self, time: ArrayLike | None = None) -> Bounds:
        """A proven `lower` and `upper` probability, which are equal where it is exact."""
        times = checked_times(self._time(None) if time is None else time)
        top = self._single("probability")
        top.solve_or_bound(float(times.max(initial=0.0)))
        ends = top.bounds(times.ravel())
        return Bounds(*(end.reshape(times.shape) if times.ndim else float(end[0]) for end in ends))

    @_limited
    def mttf(self) -> float:
        """The mean time to the first occurrence; infinite if there may be none."""
        top = self._plain("MTTF")
        with offered("mttf", top, None):
            return life.mean_life(top.first_failure)

    @_limited
    def time_to(self, probability: float) -> float:
        """When the top has occurred with this probability: 0.5 is the median life, 0.1 is B10."""
        if not (isinstance(probability, Real) and 0 < probability < 1):
            raise ModelError("the probability must be above 0 and below 1")
        return life.time_to(self._plain("time to failure").first_failure, probability)

    @_limited
    def gates(self, time: float | None = None) -> dict[str, float]:
        """The exact probability of each gate, by name."""
        if not isinstance(self._top, TopEvent):
            return self._top.gates(self._time(time))
        return gate_probabilities(self._top, self._time(time))

    @_limited
    def alignments(self, time: float | None = None) -> dict[str, AlignmentChance]:
        """By alignment: the probability in each of its `phases`, and their weighted sum."""
        if not isinstance(self._top, TopEvent):
            return as_chances(self._top.by_phase(self._time(time)))
        return alignment_chances(self._top, self._time(time))

    @_limited
    def availability(self) -> Availability:
        """The long run of a repaired system."""
        return long_run(self._plain("availability").structure, self._top.system.unit)

    @_limited
    def mean_unavailability(self, time: float | None = None) -> float:
        """PFDavg: the mean probability from 0 to this time."""
        top, time = self._plain("availability"), self._time(time)
        with offered("mean_unavailability", top, time):
            return top.over(time).mean

    @_limited
    def safety(self, time: float | None = None) -> Safety:
        """PFD, PFH and their SIL bands, from 0 to this time. The PFH is always per hour."""
        return safety(self._plain("PFD"), self._time(time))

    @_limited
    def mean_cut_sets(self, time: float | None = None, limit: int | None = 10) -> list[EventSet]:
        """Those with the highest mean probability from 0 to this time, each with that mean."""
        _check_limit(limit)
        return mean_cut_sets(self._plain("mean ranking"), self._time(time), limit, None, None)

    @_limited
    def mean_importance(self, time: float | None = None) -> dict[str, MeanImportance]:
        """By event, the most critical to the mean probability first."""
        return mean_importance(self._plain("mean ranking"), self._time(time))

    @_limited
    def states(self, time: float | None = None) -> dict[str, dict[str, StateChance]]:
        """By Markov model and state: the `probability` at this time, and the `steady` one."""
        return state_probabilities(self._single("states"), self._optional_time(time))

    @_limited
    def cut_sets(self, time: float | None = None) -> "EventSets | OutcomeSets":
        """The minimal sets of failures that cause the top event while all else works."""
        if isinstance(self._top, TopEvent):
            return minimal_sets(self._top, self._optional_time(time))
        from faulttree.analysis.outcomes.cut_sets import cut_sets

        return cut_sets(self._top, self._optional_time(time))

    @_limited
    def path_sets(self, time: float | None = None) -> EventSets:
        """The minimal sets of working events that prevent it while all else has failed."""
        return minimal_sets(self._single("path sets"), self._optional_time(time), paths=True)

    @_limited
    def importance(
        self, time: float | None = None, limit: int | None = None
    ) -> dict[str, Importance]:
        """By event, most critical first. Fussell–Vesely is None where it is too costly."""
        _check_limit(limit)
        if isinstance(self._top, TopEvent):
            ranking: Measures = Ranking(self._top, self._time(time))
        else:
            from faulttree.analysis.outcomes.importance import OutcomeRanking

            ranking = OutcomeRanking(self._top, self._time(time))
        shown = list(ranking.rows)[:limit]
        with suppress(LimitError):
            ranking.add_fussell_vesely(shown)
        return {name: ranking.rows[name] for name in shown}

    @_limited
    def uncertainty(
        self, time: float | None = None, samples: int | None = None, seed: int | None = None
    ) -> Uncertainty:
        """The spread of the probability that the uncertain numbers cause."""
        if not isinstance(self._top, TopEvent):
            return self._top.uncertainty(self._time(time), samples, seed)
        return uncertainty(self._top, self._time(time), samples, seed)

    @_limited
    def simulate(
        self,
        time: float | None = None,
        *,
        times: ArrayLike | None = None,
        precision: float | str | None = None,
        samples: int | None = None,
        seed: int | None = None,
    ) -> Simulation:
        """Estimates with 95% intervals. At Ctrl-C or the time limit it gives what it has."""
        check_sampling(samples, seed)
        time, share = self._optional_time(time), simulation.precision_of(precision)
        curve = None if times is None else checked_times(times).ravel()
        if time is None and curve is not None and len(curve):
            time = float(curve[-1])
        found = simulation.simulation(self._single("simulation"), time, curve, share, samples, seed)
        return found if isinstance(self._top, TopEvent) else simulation.probability_alone(found)

    @_limited
    def formula(self) -> ClosedForm:
        """The probability as a sum of exponentials."""
        return closed_form(self._single("formula").structure)

    @_limited
    def requirements(self, time: float | None = None) -> list[Verdict]:
        """Each `require` on this top event, with its `text`, its `value` and whether `met`."""
        wanted = [found for found in self.model.requirements if found.name == self.top]
        if not isinstance(self._top, TopEvent):
            return [self._top.judge(found, self._optional_time(time)) for found in wanted]
        return [judge(self._top, found, self._optional_time(time)) for found in wanted]

    def what_if(
        self, changes: Mapping[str, Setting] | None = None, /, **named: Setting
    ) -> "Analysis":
        """The analysis of the changed model, which builds no BDD that this one has built."""
        system = checked(what_if(self.model, changes, **named))
        return Analysis(subjects(system, [self.top], self._top.compiler)[0], self._limits)

    @_limited
    def _figure(self, name: str, time: ArrayLike | None, with_rates: bool = True) -> FloatOrArray:
        times = checked_times(self._time(None) if time is None else time)
        if name == "frequency" and not isinstance(self._top, TopEvent):
            found = self._top.frequency(times.ravel())
        else:
            top = self._single(name) if name == "probability" else self._plain(name)
            key = "unreliability" if name == "reliability" else name
            with offered(key, top, float(times.max(initial=0.0))):
                found = getattr(Figures(top, times.ravel(), with_rates), name)
        return found.reshape(times.shape) if times.ndim else float(found[0])

    def _single(self, what: str) -> TopEvent:
        """For what an outcome has too, provided that only one initiator leads to it."""
        return self._top if isinstance(self._top, TopEvent) else self._top.single(what)

    def _plain(self, what: str) -> TopEvent:
        if not isinstance(self._top, TopEvent):
            raise self._top.refusal(what)
        return self._top

    def _time(self, time: float | None) -> float:
        return self._top.needed_time(self._optional_time(time))

    def _optional_time(self, time: float | None) -> float | None:
        if np.ndim(time):  # type: ignore[arg-type]
            raise ModelError("this question takes one time, not several")
        return self._top.system.mission if time is None else float(checked_times(time))


def _check_limit(limit: int | None) -> None:
    if limit is not None and not (isinstance(limit, Integral) and limit >= 0):
        raise ModelError("limit is a number of rows, or None for all")


def analyze(
    model: Model,
    top: str | None = None,
    *,
    time_limit: float = budget.DEFAULT_SECONDS,
    memory_limit: float | None = None,
    engine: str | None = None,
    executor: "Executor | None" = None,
) -> Analysis:
    """The analysis of a gate, an event, a sequence or an end state.

    `top` may be left out where the model has only one top event. The limits, in seconds and GiB,
    hold for each question that is asked. An `executor` shares out samples and simulation runs.
    """
    system = checked(model)
    event = subjects(system, [system.top(None) if top is None else top], Compiler())[0]
    engines.check(engine)
    return Analysis(event, budget.Limits(time_limit, memory_limit, engine, executor=executor))
