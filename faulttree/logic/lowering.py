"""A model's gates as Boolean logic over its basic events."""

from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

from faulttree.checking.mode_names import set_modes
from faulttree.checking.system import System
from faulttree.laws.base import Law
from faulttree.logic import networks
from faulttree.logic.graph import FALSE, PAND, POR, SPARE, TRUE, Logic
from faulttree.model.definitions import Event, Gate, House, Markov
from faulttree.model.formulas import Formula, Input, InState, Network
from faulttree.model.notation import formula_text

_DYNAMIC = {"spare": SPARE, "pand": PAND, "por": POR}


class StateSet(NamedTuple):
    """The key of the Boolean variable "this Markov model is in one of these states"."""

    model: str
    states: frozenset[int]
    text: str

    def __str__(self) -> str:
        return self.text


class Lowering:
    """`literals` maps these names, and each gate and event below them, to a literal of `logic`.

    Unless `dynamic`, the order of failures is ignored: spare and PAND gates become AND.
    A member of a common-cause group is the OR of its causes. One in `struck` is a single variable
    with its own share of the law, and the caller must add the other causes.
    """

    def __init__(
        self,
        system: System,
        names: Sequence[str],
        dynamic: bool = False,
        struck: Collection[str] = (),
    ) -> None:
        self._to_strike = struck
        self.struck: dict[str, str] = {}  # the name of each such member's own share
        self.system, self._dynamic = system, dynamic
        self.logic = Logic()
        self.literals: dict[str, int] = {}
        self.laws: dict[Hashable, Law] = {}
        self.texts: dict[int, str] = {}  # of dynamic gates, by node
        for name in system.below(names):
            definition = system.definitions[name]
            if isinstance(definition, Gate):
                self.literals[name] = self.formula(definition.formula)
            elif isinstance(definition, House):
                self.literals[name] = TRUE if definition.state else FALSE
            elif isinstance(definition, Markov):
                self.literals[name] = self._markov(definition)
            elif isinstance(definition, Event):
                self.literals[name] = self._event(definition)

    def _event(self, event: Event) -> int:
        if event.name in self.system.ruled_out and not self._dynamic:
            return FALSE
        # An event set to false is a constant, except where a spare gate must tell its units apart.
        if isinstance(event.law, bool) and (event.law or not self._dynamic):
            return TRUE if event.law else FALSE
        if event.name in self._to_strike:
            if not isinstance(event.law, bool):
                self.struck[event.name] = self.system.causes[event.name][0]
            return self.variable(event.name)
        if isinstance(event.law, bool) and event.name in self.system.causes:
            return FALSE
        if any(set_modes(event, self.system.definitions).values()):
            return TRUE
        # A member of a common-cause group fails with any of the group's events that include it.
        names = self.system.causes.get(event.name, [event.name])
        variables = [self.variable(name) for name in names]
        return self.logic.any_of(variables) if len(variables) != 1 else variables[0]

    def variable(self, name: str) -> int:
        """The literal of a basic event or a common cause, whose law is then in `laws`."""
        if law := self.system.laws.get(self.struck.get(name, name)):
            self.laws[name] = law
        return self.logic.variable(name)

    def own_failure(self, name: str) -> int:
        """The variable that is true when this event has failed, with no common cause."""
        is_split = name in self.system.causes and name not in self._to_strike
        return self.variable(self.system.causes[name][0]) if is_split else self.literals[name]

    def _markov(self, model: Markov) -> int:
        if self._dynamic or model.name not in self.system.asked_states:
            failed = self.system.markov[model.name].failed
            return self.logic.variable(StateSet(model.name, failed, model.name))
        return self.logic.any_of([self._state(model.name, state) for state in model.failed])

    def _state(self, model: str, state: str) -> int:
        states = self.system.markov[model].states
        if states[state] == 0 and not self._dynamic:  # the initial state is "in no other state"
            return self.logic.any_of([self._state(model, other) for other in list(states)[1:]]) ^ 1
        key = StateSet(str(model), frozenset([states[state]]), f"{model} is {state}")
        return self.logic.variable(key)

    def formula(self, formula: Input) -> int:
        if isinstance(formula, str):
            return self.literals[formula]
        if isinstance(formula, Network):
            return self._network(formula)
        if isinstance(formula, InState):
            return self._state(formula.model, formula.state)
        logic, inputs = self.logic, [self.formula(part) for part in formula.inputs]
        match formula.kind:
            case "and" | "parallel" | "inhibit":
                return logic.all_of(inputs)
            case "or" | "series":
                return logic.any_of(inputs)
            case "not" | "nand":
                return logic.all_of(inputs) ^ 1
            case "nor":
                return logic.any_of(inputs) ^ 1
            case "xor":
                return logic.odd_of(inputs)
            case "exactly":
                k = formula.failures_needed
                return logic.all_of([logic.at_least(k, inputs), logic.at_least(k + 1, inputs) ^ 1])
            case "spare" | "pand" | "por":
                return self._ordered(formula, inputs)
        return logic.at_least(formula.failures_needed, inputs)

    def _ordered(self, formula: Formula, inputs: list[int]) -> int:
        if not self._dynamic:
            return inputs[0] if formula.kind == "por" else self.logic.all_of(inputs)
        literal = self.logic.ordered(_DYNAMIC[formula.kind], inputs)
        self.texts[literal >> 1] = formula_text(formula)
        return literal

    def _network(self, network: Network) -> int:
        """A node that fails cuts each of its links."""
        numbers = networks.numbered(network.source, network.target)
        failing = {node: self.formula(formula) for node, formula in network.nodes}
        edges = []
        for link in network.links:
            own = FALSE if link.formula is None else self.formula(link.formula)
            cut = self.logic.any_of([own, *(failing.get(n, FALSE) for n in (link.start, link.end))])
            start, end = numbers[link.start], numbers[link.end]
            edges.append(networks.Edge(start, end, not link.one_way, cut))
        return self.logic.no_path(edges)
