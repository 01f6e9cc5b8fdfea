"""A model's components: what each defines, what its arguments are for, and how large it grows."""

from collections.abc import Sequence
from typing import Literal

from faulttree import budget, limits
from faulttree.checking import footprint
from faulttree.checking.mode_names import MODES
from faulttree.errors import Findings, ModelError, Place
from faulttree.graphs import post_order
from faulttree.model import units
from faulttree.model.components import Argument, Component, NameOrNumber, Use
from faulttree.model.definitions import Event, Gate, Parameter
from faulttree.model.expressions import Call, Expression, Number, place_of
from faulttree.model.formulas import Formula, InState, Network
from faulttree.model.rewriting import Rewriter
from faulttree.text import counted, did_you_mean, listed

Kind = Literal["a formula", "a number"]
FORMULA: Kind = "a formula"
NUMBER: Kind = "a number"
_LETTERS_IN_A_TERM = 100  # long names and labels are copied too, so they count toward the size


def kind_of(value: Argument) -> Kind | None:
    """None for a name, which may stand for either."""
    if isinstance(value, str):
        return None
    return FORMULA if isinstance(value, Formula | InState | Network | bool) else NUMBER


class Pattern(Rewriter):
    """One component, with what a walk over its statements shows."""

    def __init__(self, component: Component) -> None:
        self.component = component
        self.own = {known.name: known for known in component.definitions}
        self.inner_uses = {use.name for use in component.uses}
        self.arguments = dict.fromkeys(component.arguments)
        self.top_is_gate = isinstance(self.own.get(component.top or ""), Gate)
        self.roles: dict[Kind, dict[str, None]] = {FORMULA: {}, NUMBER: {}}  # the names in each
        self.terms, self.depth = 0, 1
        statements = (*component.definitions, *component.dependencies)
        # The use counts as one more, so that uses of an empty component are limited too.
        self.size = len(statements) + len(component.arguments) + (not self.top_is_gate)
        for statement in statements:
            self.statement(statement)
        if component.top is not None:
            self.reference(component.top)

    def reference(self, name: str) -> str:
        self._note(name, FORMULA)
        return name

    def parameter(self, name: str) -> Expression:
        self._note(name, NUMBER)
        return name

    def heading(self, name: str, label: str) -> tuple[str, str]:
        self.terms += len(name + label) // _LETTERS_IN_A_TERM
        return name, label

    def place(self, thing: object) -> Place | None:
        self.terms += 1
        return place_of(thing)

    def _note(self, name: str, kind: Kind) -> None:
        self.terms += 1 + len(name) // _LETTERS_IN_A_TERM
        self.roles[kind][name] = None
        if (head := self.head(name)) and head != name:  # as in pump.Motor, for a use passed in
            self.roles[FORMULA][head] = None

    def note_value(self, value: Argument, kind: Kind | None) -> None:
        """Notes the names in a default, or in what is passed on to an inner use."""
        kind = kind_of(value) or kind
        if isinstance(value, NameOrNumber) and kind == NUMBER and value not in self.arguments:
            value = value.number
        if isinstance(value, Number | Call) or (isinstance(value, str) and kind == NUMBER):
            self.expression(value)
        elif kind == FORMULA and not isinstance(value, int | float):
            self.formula(value)

    def head(self, name: str) -> str | None:
        """The definition, inner use or argument that a name starts with; None for a free name."""
        if name in self.own or name in self.inner_uses or name in self.arguments:
            return name
        head, _, last = name.rpartition(".")
        if last in MODES and isinstance(self.own.get(head), Event):
            return head
        while head and head not in self.inner_uses and head not in self.arguments:
            head = head.rpartition(".")[0]
        return head or None

    def kind(self, argument: str) -> Kind | None:
        """What the component needs this argument to be; None if it never uses it."""
        return next((kind for kind, names in self.roles.items() if argument in names), None)

    def usage(self) -> str:
        return f"{self.component.name}({', '.join(self.arguments)})"

    def given(self, use: Use) -> dict[str, Argument]:
        """The use's values by the argument's name, without defaults."""
        name, usage = self.component.name, f"it is {self.usage()}"
        if len(use.arguments) > len(self.arguments):
            extra = use.arguments[len(self.arguments)]
            takes = counted(len(self.arguments), "argument")
            message = f"{name} takes {takes}, and this gives {len(use.arguments)}"
            raise ModelError(message, place_of(extra, use.place), usage)
        found = dict(zip(self.arguments, use.arguments))
        for key, value in use.named.items():
            alike = [known for known in self.arguments if known.casefold() == key.casefold()]
            place = place_of(key, use.place)
            if key not in self.arguments and len(alike) != 1:
                fix = did_you_mean(key, self.arguments) or usage
                raise ModelError(f"{name} has no argument named {key}", place, fix)
            argument = key if key in self.arguments else alike[0]
            if argument in found:
                raise ModelError(f"{argument} is given twice", place, "remove one")
            found[argument] = value
        defaults = self.component.defaults
        if missing := [a for a in self.arguments if a not in found and a not in defaults]:
            raise ModelError(f"this use of {name} lacks its {listed(missing)}", use.place, usage)
        for argument, value in found.items():
            self.check_kind(argument, value, use.place)
        return found

    def check_kind(self, argument: str, value: Argument, place: Place | None) -> None:
        wanted, found = self.kind(argument), kind_of(value)
        if wanted and found and wanted != found:
            fix = "give a number or a parameter"
            if wanted == FORMULA:
                fix = "give an event, a gate or a formula; for a probability, define an event"
            message = f"the {argument} of {self.component.name} is {wanted}, and this is {found}"
            raise ModelError(message, place_of(value, place), fix)


class Library:
    """Making one checks all components and uses without copying any. Raises `ModelError`."""

    def __init__(
        self, components: Sequence[Component], uses: Sequence[Use], unit: str, findings: Findings
    ) -> None:
        self._findings, self._unit = findings, unit
        self.patterns: dict[str, Pattern] = {}
        self._check_distinct(components)
        self.patterns = {component.name: Pattern(component) for component in components}
        for name in post_order(self.patterns, self._inner, self._report_cycle):
            self._complete(self.patterns[name])
        for use in uses:
            with findings.collecting():
                self._pattern(use).given(use)
        self._check_distinct(uses)
        findings.raise_errors()
        self._check_size(uses)
        self.used = set(post_order([use.component for use in uses], self._inner))

    def _inner(self, name: str) -> list[str]:
        uses = self.patterns[name].component.uses
        return [use.component for use in uses if use.component in self.patterns]

    def _report_cycle(self, path: list[str]) -> None:
        uses = self.patterns[path[-2]].component.uses
        place = next(use.place for use in uses if use.component == path[-1])
        through = f", through {listed(path[1:-1])}" if len(path) > 2 else ""
        self._findings.error(f"{path[0]} uses itself{through}", place, "remove this use")

    def _pattern(self, use: Use) -> Pattern:
        if use.component not in self.patterns:
            fix = did_you_mean(use.component, self.patterns) or "define it, or include its file"
            message = f"there is no component named {use.component}"
            raise ModelError(message, place_of(use.component, use.place), fix)
        return self.patterns[use.component]

    def _check_distinct(self, things: Sequence[object]) -> None:
        """Each thing is a name, or has one."""
        seen: dict[str, object] = {}
        for thing in things:
            name = getattr(thing, "name", str(thing))
            if name in seen:
                where = f", first at {place}" if (place := place_of(seen[name])) else ""
                fix = "remove or rename one of them"
                self._findings.error(f"{name} is defined twice{where}", place_of(thing), fix)
            seen.setdefault(name, thing)

    def _complete(self, pattern: Pattern) -> None:
        """Adds what follows from the inner uses, whose own patterns are complete."""
        component = pattern.component
        self._check_distinct([*component.arguments, *component.definitions, *component.uses])
        for use in component.uses:
            with self._findings.collecting():
                inner = self._pattern(use)
                for argument, value in inner.given(use).items():
                    pattern.note_value(value, inner.kind(argument))
                pattern.size += inner.size
                pattern.terms += _terms(use, inner)
                pattern.depth = max(pattern.depth, inner.depth + 1)
        later: set[str] = set()
        for argument in reversed(component.arguments):
            with self._findings.collecting():
                if argument in component.defaults:
                    _note_default(pattern, argument, later)
            later.add(argument)
        for name in component.defaults.keys() - later:
            self._findings.error(f"{component.name} has no argument named {name}", component.place)
        self._check_roles(pattern)

    def _check_roles(self, pattern: Pattern) -> None:
        numbers = {n: known for n, known in pattern.own.items() if isinstance(known, Parameter)}
        for name in (*pattern.arguments, *numbers):
            place = place_of(numbers.get(name, name), pattern.component.place)
            is_formula = name not in numbers and pattern.kind(name) == FORMULA
            is_unit = name not in numbers and units.unit_named(name)
            if is_formula and name in pattern.roles[NUMBER]:
                message = f"{name} stands both for a number and for a formula in this component"
                self._findings.error(message, place, "make it two arguments")
            elif not is_formula and (is_unit or units.count_named(name) == self._unit):
                message = f"{name} is the name of a unit, so no number may take it"
                self._findings.error(message, place, "choose another name")
            elif not is_formula and name not in numbers and "-" in name:
                message = "a number's name cannot hold -, which would read as a minus"
                self._findings.error(message, place, f"write {name.replace('-', '_')}")

    def _check_size(self, uses: Sequence[Use]) -> None:
        size = terms = 0
        for use in uses:
            pattern = self.patterns[use.component]
            size, terms = size + pattern.size, terms + _terms(use, pattern)
            for count, limit, what in (
                (pattern.depth, limits.NESTING, "levels of components"),
                (size, limits.DEFINITIONS, "definitions"),
                (terms, limits.COPIED_TERMS, "copied names and numbers"),
            ):
                if count > limit:
                    message = f"with {use.name}, the model passes the limit of {limit:,} {what}"
                    fix = "check the ranges: the counts of nested uses multiply"
                    raise ModelError(message, use.place, fix)
        budget.hold(footprint.of_counts(size, terms))


def _terms(use: Use, pattern: Pattern) -> int:
    """The use's name and label stand before those of each copy."""
    return pattern.terms + pattern.size * (len(use.name + use.label) // _LETTERS_IN_A_TERM)


def _note_default(pattern: Pattern, argument: str, later: set[str]) -> None:
    value, kind = pattern.component.defaults[argument], pattern.kind(argument)
    pattern.check_kind(argument, value, pattern.component.place)
    pattern.note_value(value, kind)
    alone = Pattern(Component(""))
    alone.note_value(value, kind or FORMULA)
    for name in (name for names in alone.roles.values() for name in names):
        if pattern.head(name) in later:
            message = f"the default of {argument} uses {name}, which comes after it"
            raise ModelError(message, place_of(name), "change the order of the arguments")
