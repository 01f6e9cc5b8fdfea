"""The first step of checking: finds what each name stands for, and refuses cycles."""

from collections.abc import Iterable, Iterator

from faulttree import budget, limits
from faulttree.checking import footprint
from faulttree.checking.mode_names import named_modes
from faulttree.checking.structure import StructureCheck
from faulttree.errors import Findings, ModelError, Place
from faulttree.graphs import post_order, reached
from faulttree.model import units
from faulttree.model.definitions import Definition, Event, Gate, House, Initiator, Markov, Parameter
from faulttree.model.expressions import parameters_in, place_of
from faulttree.model.formulas import names_in
from faulttree.model.model import Model
from faulttree.model.statements import CommonCause, Restriction


class ResolvedModel:
    """A model's definitions by name and by kind. Faults go to `findings`; no number is read yet."""

    def __init__(self, model: Model, findings: Findings) -> None:
        self.model = model
        self.sources, self.changes = model._sources, model._changes
        self._findings = findings
        self.aliases = model._expansion.aliases if model._expansion else {}
        self.unit = units.life_unit(model.unit)
        self.footprint = footprint.of_model(model)
        budget.hold(self.footprint)
        self.definitions = self._index()
        self.gates = {d.name: d for d in self.definitions.values() if isinstance(d, Gate)}
        self._inputs = {name: names_in(gate.formula) for name, gate in self.gates.items()}
        self.named_modes = named_modes(self._used_names(), self.definitions)
        self.definitions |= self.named_modes
        self.events = {d.name: d for d in self.definitions.values() if isinstance(d, Event)}
        self.markov_blocks = {d.name: d for d in self.definitions.values() if isinstance(d, Markov)}
        stated = [d for d in model.dependencies if not isinstance(d, CommonCause)]
        # Alternatives stand apart, since they need no Markov chain and leave a tree static.
        self.dependencies = [d for d in stated if getattr(d, "kind", "") != "exclusive"]
        self.alternatives = [
            d for d in stated if isinstance(d, Restriction) and d.kind == "exclusive"
        ]
        self.initiators = self._index_initiators()
        self._check_structure()
        self.parameters = self._order_parameters()

    def inputs(self, name: str) -> list[str]:
        """The names in a gate's formula; none for an event."""
        return self._inputs.get(name, [])

    def below(self, names: Iterable[str]) -> list[str]:
        """These names and all gates and events under them, each after its inputs."""
        return post_order(names, self.inputs)

    def reached(self, names: Iterable[str]) -> set[str]:
        """The same names as `below`, in no order."""
        return reached(names, self._inputs)

    def defined_name(self, name: str) -> str:
        """`A` for `A.Fails`, if that is the top of the use A; otherwise the name itself."""
        return name if name in self.definitions else self.aliases.get(name, name)

    def label(self, name: str) -> str:
        known = self.definitions.get(name)
        return known.label if known else ""

    def place_of(self, name: str) -> Place | None:
        return place_of(self.definitions.get(name))

    def _add_gates(self, gates: Iterable[Gate]) -> None:
        """Adds or replaces them in new tables, so that a shallow copy leaves its original alone."""
        new = {gate.name: gate for gate in gates}
        self.definitions, self.gates = self.definitions | new, self.gates | new
        self._inputs = self._inputs | {name: names_in(gate.formula) for name, gate in new.items()}

    def _used_names(self) -> Iterator[str]:
        yield from self.model.tops
        yield from (requirement.name for requirement in self.model.requirements)
        yield from (name for statement in self.model.dependencies for name in statement.names)
        for names in self._inputs.values():
            yield from names

    def _index(self) -> dict[str, Definition]:
        if len(self.model.definitions) > limits.DEFINITIONS:
            message = f"the model has more than the limit of {limits.DEFINITIONS:,} definitions"
            raise ModelError(message, self.model.definitions[limits.DEFINITIONS].place)
        index: dict[str, Definition] = {}
        for definition in self.model.definitions:
            if isinstance(definition, House) and definition.state not in (True, False):
                message = f"a house event is True or False, not {definition.state!r}"
                self._findings.error(message, None)
            first = index.get(definition.name)
            if first is None:
                index[definition.name] = definition
                continue
            where = f", first at {first.place}" if first.place else ""
            message = f"{definition.name} is defined twice{where}"
            fix = "remove or rename one of them"
            files = {known.place and known.place.source for known in (first, definition)}
            if len(files) > 1 and definition.name in self.model.tops:
                fix += "; several files make one model, unless you use --each or diff"
            self._findings.error(message, definition.place, fix)
        return index

    def _index_initiators(self) -> dict[str, Initiator]:
        index: dict[str, Initiator] = {}
        for known in self.model.initiators:
            if index.setdefault(known.name, known) is not known:
                self._findings.error(f"{known.name} is defined twice", known.place, "remove one")
        return index

    def _check_structure(self) -> None:
        check = StructureCheck(self.definitions, self._findings)
        for gate in self.gates.values():
            check.formula(gate.formula, gate.place)
        for name in self.model.tops:
            if name not in self.definitions and self._is_in_rows(name):
                message = f"{name} is an outcome of an event tree, so it cannot be marked as a top"
                self._findings.error(message, place_of(name), f"ask for it with --top {name}")
            else:
                check.reference(name, None)
        for statement in self.model.dependencies:
            for name in statement.names:
                check.reference(name, statement.place)
        self.asked_states = set(check.states)
        self.is_coupled = bool(check.has_order or self.dependencies or check.states)
        self.is_static = not (self.is_coupled or self.markov_blocks)
        post_order(self.gates, self._input_gates, self._report_cycle)

    def _input_gates(self, name: str) -> Iterable[str]:
        return filter(self.gates.__contains__, self._inputs[name])

    def _is_in_rows(self, name: str) -> bool:
        return any(
            name in (row.end, f"{tree.name}.{row.name}")
            for tree in self.model.event_trees
            for row in getattr(tree, "rows", ())
        )

    def _report_cycle(self, path: list[str]) -> None:
        shown = path if len(path) <= 20 else [*path[:10], "…", *path[-9:]]
        message = f"{path[0]} depends on itself, in the cycle {' -> '.join(shown)}"
        fix = "remove one of these references"
        self._findings.error(message, place_of(path[-1], self.definitions[path[0]].place), fix)

    def _order_parameters(self) -> dict[str, Parameter]:
        """The parameters in an order in which they can be evaluated: each after those it uses."""
        found = {d.name: d for d in self.definitions.values() if isinstance(d, Parameter)}
        for name in (name for name in found if units.count_named(name) == self.unit):
            message = f"{name} is this model's unit, so no parameter may take its name"
            self._findings.error(message, found[name].place, "choose another name")

        def uses(name: str) -> list[str]:
            return [used for used in parameters_in(found[name].value or 0.0) if used in found]

        return {name: found[name] for name in post_order(found, uses, self._report_cycle)}
