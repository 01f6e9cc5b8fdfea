"""A sequence or an end state as the top.

Each initiator that leads to it has a top event of its own, so no BDD spans initiators. The
frequency is Σ fᵢ·Pᵢ, where fᵢ is an initiator's frequency and Pᵢ the probability given it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from faulttree import budget
from faulttree.analysis.bounds import Bounds
from faulttree.analysis.outcomes.naming import own_names, with_plain_rows
from faulttree.analysis.questions import alignments, requirements
from faulttree.analysis.questions.gates import gate_probabilities
from faulttree.analysis.questions.uncertainty import Parts, Uncertainty, uncertainty_of_sum
from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.bdd.compiler import Compiler
from faulttree.checking.statements.configurations import obeying, unused_name
from faulttree.checking.system import System, checked
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.definitions import Gate
from faulttree.model.model import Model
from faulttree.model.statements import Requirement
from faulttree.numerics.arrays import Array, Value
from faulttree.text import listed


class Outcome:
    """`parts` holds its top event after each initiator. They share a system of their own."""

    def __init__(self, system: System, name: str, parts: Mapping[str, TopEvent]) -> None:
        self.system, self.name, self.parts = system, name, parts
        self.written_name, self.tops = name, list(parts.values())
        self.compiler = self.tops[0].compiler

    def other_top(self, name: str) -> TopEvent:
        return top_events(self.system, [name], self.compiler)[0]

    def with_gates(self, names: Sequence[str]) -> tuple[System, dict[str, str]]:
        """The parts' system, and the gate in it for each name, which obeys the substitutions."""
        system, rules = self.tops[0].system, self.system.constraints
        if not (rules and names):
            return system, {name: name for name in names}
        own = {n: unused_name(f"{n} with substitutions", system.definitions) for n in names}
        gates = [Gate(own[name], obeying(name, rules), system.label(name)) for name in own]
        return System(replace(system.model, definitions=[*system.model.definitions, *gates])), own

    def within(self, system: System) -> "Outcome":
        """The same outcome of a changed model."""
        return outcomes(system, [self.name], self.compiler)[self.name]

    @property
    def label(self) -> str:
        return self.tops[0].system.label(self.tops[0].name)

    @property
    def is_timed(self) -> bool:
        return any(top.is_timed for top in self.tops)

    @property
    def lacking_data(self) -> list[str]:
        return list(dict.fromkeys(name for top in self.tops for name in top.lacking_data))

    @property
    def why_bounded(self) -> str | None:
        return next(filter(None, (top.why_bounded for top in self.tops)), None)

    @property
    def is_exact(self) -> bool:
        return all(top.is_exact for top in self.tops)

    def require_data(self) -> None:
        for top in self.tops:
            top.require_data()

    def needed_time(self, time: float | None) -> float:
        return max(top.needed_time(time) for top in self.tops)

    def solve_or_bound(self, time: float, tops_left: int = 1) -> None:
        for done, top in enumerate(self.tops):
            with budget.share(1 / (len(self.tops) - done)):
                top.solve_or_bound(time, tops_left)

    def can_have(self, section: str) -> bool:
        if section in ("path-sets", "formula", "states", "alignments"):
            return len(self.tops) == 1
        return section in ("probability", "cut-sets", "importance", "uncertainty", "gates")

    def single(self, what: str) -> TopEvent:
        """Its top event, for a question that cannot be added up over initiators."""
        if len(self.tops) > 1:
            raise NotDefinedError(
                f"{self.name} follows several initiators, so it has no one answer for {what}",
                None,
                "ask for its frequency, or take a sequence of one initiator as the top",
            )
        return self.tops[0]

    @property
    def has_frequency(self) -> bool:
        return all(name in self.system.frequencies for name in self.parts)

    def rates(self) -> list[float]:
        """The frequency of each initiator."""
        if lacking := [name for name in self.parts if name not in self.system.frequencies]:
            raise NotDefinedError(
                f"{listed(lacking)} {'has' if len(lacking) == 1 else 'have'} no frequency",
                None,
                f"give one with --set {lacking[0]}=0.1/year",
            )
        return [float(self.system.frequencies[name]) for name in self.parts]

    def weights(self) -> list[float]:
        """That make the frequency of the parts' probabilities; or, with none, the probability."""
        return self.rates() if self.has_frequency or len(self.tops) > 1 else [1.0]

    def frequency(self, t: Array) -> Array:
        rates = self.rates()
        return np.asarray(np.dot(rates, [top.structure.chances(t).true for top in self.tops]))

    def frequency_bounds(self, t: Array) -> Bounds:
        rates, each = self.rates(), [top.bounds(t) for top in self.tops]
        return Bounds(*(np.dot(rates, ends) for ends in zip(*each)))

    def by_phase(self, time: float) -> dict[str, dict[str, Any]]:
        """The probability in each phase, given the initiator."""
        alignments.require_some(self.system)
        self.single("probability by phase").require_data()

        def chance_in(phase: System) -> Bounds:
            (top,) = self.within(phase).tops
            top.solve_or_bound(time)
            return Bounds(*(float(end[0]) for end in top.bounds(np.array([time]))))

        return alignments.weighted(self.system, chance_in)

    def gates(self, time: float) -> dict[str, float]:
        return {n: p for top in self.tops for n, p in gate_probabilities(top, time).items()}

    def uncertainty(self, time: float, samples: int | None, seed: int | None) -> Uncertainty:
        self.system.trees.require_fixed_ways()
        remake = partial(_sampled_parts, self.system.model, self.name)
        return uncertainty_of_sum(self.sampled_parts(), remake, time, samples, seed)

    def sampled_parts(self) -> Parts:
        fixed = self.weights()

        def weights(trial: System) -> list[Value]:
            return [trial.frequencies.get(name, w) for name, w in zip(self.parts, fixed)]

        return self.tops, weights

    def judge(self, requirement: Requirement, time: float | None) -> requirements.Verdict:
        try:
            self.solve_or_bound(time := self.needed_time(time))
            bounds = (
                self.frequency_bounds if requirement.measure == "frequency" else self.tops[0].bounds
            )
            lower, upper = (float(end[0]) for end in bounds(np.array([time])))
        except (NotDefinedError, LimitError) as error:
            return requirements.undecided(requirement, getattr(error, "message", str(error)))
        return requirements.verdict(self.system, requirement, lower, upper)

    def refusal(self, what: str) -> NotDefinedError:
        return NotDefinedError(
            f"{self.name} is an outcome of an event tree, so it has no {what}",
            None,
            "ask for its frequency, or take one of the headings as the top",
        )


def _sampled_parts(model: Model, name: str, compiler: Compiler) -> Parts:
    return outcomes(checked(model), [name], compiler)[name].sampled_parts()


def outcomes(system: System, names: Sequence[str], compiler: Compiler) -> dict[str, Outcome]:
    gates = system.trees.outcomes
    for name in names:
        if name not in gates:
            message = f"no initiator's sequence ends in {name}"
            fix = f"after a transfer, name a row of the last tree: {listed(list(gates), 'or')}"
            raise system.trees.refusal or NotDefinedError(message, None, fix if gates else None)
    plain, own = with_plain_rows(system, names), own_names(system)
    return {
        name: Outcome(
            system,
            name,
            {i: TopEvent(plain, own.get(gate, gate), compiler) for i, gate in gates[name].items()},
        )
        for name in map(str, names)
    }
