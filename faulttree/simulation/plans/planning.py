"""Turns a checked model into the `Plan` of one top event."""

import numpy as np

from faulttree.checking.mode_names import set_modes
from faulttree.checking.system import System
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law, LifeLaw
from faulttree.laws.constant import Constant, constant
from faulttree.laws.repaired.modes import Modes
from faulttree.laws.shares import left_over
from faulttree.laws.splitting import ScaledProbability
from faulttree.model.definitions import Event, Gate, House, Markov
from faulttree.model.formulas import Input, InState, Network
from faulttree.model.statements import Crews, Dependency, Trigger
from faulttree.simulation.plans import parts
from faulttree.simulation.plans.plan import ORDERED, Node, Plan
from faulttree.simulation.plans.scope import scope_of


def plan_of(system: System, top: str, time: float | None) -> Plan:
    return _Planner(system, top, time).plan


class _Planner:
    def __init__(self, system: System, top: str, time: float | None) -> None:
        self.system, self.time, self.plan = system, time, Plan()
        self.scope = scope_of(system, top)
        self.known: dict[Node, int] = {}
        self.named: dict[str, int] = {}  # nodes
        self.causes: dict[str, int] = {}  # nodes of common causes and of modes
        self.own: dict[str, list[int]] = {}  # each event's parts; a trigger fails the first
        self.repeated: dict[str, int] = {}  # parts of the causes that strike again and again
        self._alternatives()
        for name in self.scope.names:
            if name not in self.named:
                self.named[name] = self._definition(name)
        for statement in self.scope.statements:
            self._statement(statement)
        self.plan.top = self.named[top]
        if self.plan.snapshots and (self.scope.statements or self.plan.of_kind("spare", *ORDERED)):
            raise self._no_process(self.plan.snapshots[0])
        if not self.plan.parts:
            self._add(parts.latch(top))

    def _node(self, node: Node) -> int:
        if node not in self.known:
            self.known[node] = len(self.plan.nodes)
            self.plan.nodes.append(node)
        return self.known[node]

    def _at_least(self, k: int, inputs: list[int]) -> int:
        return inputs[0] if k == len(inputs) == 1 else self._node(Node("atleast", (*inputs,), k))

    def _fixed(self, value: bool) -> int:
        return self._at_least(0 if value else 1, [])

    def _not(self, node: int) -> int:
        inner = self.plan.nodes[node]
        return inner.inputs[0] if inner.kind == "not" else self._node(Node("not", (node,)))

    def _add(self, part: parts.Part) -> int:
        self.plan.parts.append(part)
        self.own.setdefault(part.name, []).append(len(self.plan.parts) - 1)
        return len(self.plan.parts) - 1

    def _leaf(self, part: parts.Part) -> int:
        return self._node(Node("part", (), self._add(part)))

    def _draw(self, name: str, chance: float) -> int:
        return self._leaf(parts.alternatives(f"the draw for {name}", [float(chance)]))

    def _alternatives(self) -> None:
        system, inside = self.system, set(self.scope.names)
        for group in system.alternatives:
            if names := [
                n for n in group.names if n in inside and n not in system.set_alternatives
            ]:
                chances = [float(vars(self._law(name))["probability"]) for name in names]
                part = self._add(parts.alternatives(names[0], chances, left_over(chances)))
                for state, name in enumerate(names, 1):
                    self.named[name] = self._node(Node("state", (), (part, (state,))))

    def _definition(self, name: str) -> int:
        known = self.system.definitions[name]
        if isinstance(known, Gate):
            return self._formula(known.formula)
        if isinstance(known, House):
            return self._fixed(known.state)
        if isinstance(known, Markov):
            part = parts.of_markov(name, self.system.markov[name])
            return self._leaf(parts.with_standby(part, None) if name in self.scope.spares else part)
        assert isinstance(known, Event)
        return self._event(known)

    def _law(self, name: str) -> Law:
        if name not in self.system.laws:
            fix = "give it a probability or a law, such as exponential(1e-4/h)"
            message = f"{name} has no law, so it cannot be simulated"
            raise NotDefinedError(message, self.system.place_of(name), fix)
        return self.system.laws[name]

    def _event(self, event: Event) -> int:
        name, causes = event.name, self.system.causes.get(event.name)
        if event.law is True or any(set_modes(event, self.system.definitions).values()):
            return self._fixed(True)
        if event.law is False:
            return self._leaf(parts.latch(name))
        if causes is None:
            return self._process(name, self._law(name))
        if name not in self.scope.struck:
            return self._at_least(1, [self._cause(cause) for cause in causes])
        node = self._process(name, self._law(causes[0]))
        for cause in causes[1:]:
            self._strike(cause, name)
        return node

    def _cause(self, name: str) -> int:
        if name not in self.causes:
            self.causes[name] = self._process(name, self._law(name))
        return self.causes[name]

    def _strike(self, cause: str, member: str) -> None:
        law = self._law(cause)
        if not law.clears or isinstance(law, ScaledProbability):
            self.plan.triggers.append((self._cause(cause), self.own[member][0]))
            return
        modes = law.modes.values() if isinstance(law, Modes) else [law]
        for number, (mode, part) in enumerate(zip(modes, self.own[member])):
            if (key := f"{cause} {number}") not in self.repeated:
                self.repeated[key] = self._add(parts.strikes(cause, mode))
            self.plan.strikes.setdefault(self.repeated[key], []).append(part)

    def _process(self, name: str, law: Law) -> int:
        """The node of an event with this law."""
        scope = self.scope
        if isinstance(law, Modes):
            return self._at_least(1, [self._process(name, mode) for mode in law.modes.values()])
        if isinstance(law, ScaledProbability):
            is_forced = name in scope.dependents or name in scope.struck
            forced = [self._leaf(parts.latch(name))] if is_forced else []
            share = self._at_least(2, [self._process(name, law.law), self._draw(name, law.share)])
            return self._at_least(1, [*forced, share])
        if isinstance(law, Constant) and (name in scope.restricted or name in scope.spares):
            # The draw stands while the failure is blocked, or while the event waits.
            node = self._unit(parts.latch(name))
            self.plan.triggers.append((self._draw(name, law.probability), self.own[name][-1]))
            return node
        if part := parts.of_law(name, law, name in scope.restricted):
            return self._unit(part)
        if self.time is None:
            raise self._no_process(name)
        self.plan.snapshots.append(name)
        return self._process(name, constant(float(law.at(np.array([self.time])).true[0])))

    def _unit(self, part: parts.Part) -> int:
        name = part.name
        if name not in self.scope.spares:
            return self._leaf(part)
        standby = None if name in self.own else self.system.standby.get(name)
        if standby and not isinstance(standby, Constant | LifeLaw):
            message = f"the standby law of {name} is no lifetime, so it cannot be simulated"
            raise NotDefinedError(message, self.system.place_of(name))
        return self._leaf(parts.with_standby(part, standby))

    def _no_process(self, name: str) -> NotDefinedError:
        return NotDefinedError(
            f"the law of {name} gives a probability at each time, but not when it fails, so it "
            "can be simulated only at a given time and in a tree with no dependence",
            self.system.place_of(name),
        )

    def _formula(self, formula: Input) -> int:
        if isinstance(formula, str):
            return self.named[formula]
        if isinstance(formula, Network):
            return self._network(formula)
        if isinstance(formula, InState):
            part = self.own[formula.model][0]
            asked = self.system.markov[formula.model].states[formula.state]
            states = enumerate(self.plan.parts[part].states)
            found = (
                n for n, state in states if asked == (n if state.shows is None else state.shows)
            )
            return self._node(Node("state", (), (part, tuple(found))))
        kind, inputs = formula.kind, [self._formula(part) for part in formula.inputs]
        match kind:
            case "and" | "parallel" | "inhibit":
                return self._at_least(len(inputs), inputs)
            case "or" | "series":
                return self._at_least(1, inputs)
            case "not" | "nand" | "nor":
                return self._not(self._at_least(1 if kind == "nor" else len(inputs), inputs))
            case "exactly":
                enough, more = (self._at_least(formula.failures_needed + n, inputs) for n in (0, 1))
                return self._at_least(2, [enough, self._not(more)])
            case "xor" | "spare" | "pand" | "por":
                return self._node(Node(kind, tuple(inputs)))
        return self._at_least(formula.failures_needed, inputs)

    def _network(self, network: Network) -> int:
        numbers, links, cuts = {network.source: 0, network.target: 1}, [], []
        failing = dict(network.nodes)
        for link in network.links:
            start, end = (numbers.setdefault(n, len(numbers)) for n in (link.start, link.end))
            causes = (link.formula, failing.get(link.start), failing.get(link.end))
            cuts.append(self._at_least(1, [self._formula(c) for c in causes if c is not None]))
            links.append((start, end, link.one_way))
        return self._node(Node("network", tuple(cuts), tuple(links)))

    def _parts_of(self, name: str) -> list[int]:
        names = self.system.causes[name] if name in self.system.tied_channels else [name]
        return [part for own in names for part in self.own.get(own, ())]

    def _statement(self, statement: Dependency) -> None:
        plan = self.plan
        if isinstance(statement, Crews):
            members = [part for name in statement.names for part in self._parts_of(name)]
            plan.crews.append((statement.count, list(dict.fromkeys(members))))
        elif isinstance(statement, Trigger):
            node = self.named[statement.trigger]
            if (chance := self.system.chance_of(statement)) < 1:
                node = self._at_least(2, [node, self._draw(statement.trigger, chance)])
            plan.triggers += [
                (node, p) for n in statement.dependents for p in self._parts_of(n)[:1]
            ]
        else:
            groups = plan.sequences if statement.kind == "seq" else plan.exclusions
            groups.append([self.named[name] for name in statement.names])
