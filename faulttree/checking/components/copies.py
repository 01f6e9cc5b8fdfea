"""The statements that one use of a component stands for."""

from dataclasses import dataclass, field
from itertools import islice

from faulttree import budget, limits
from faulttree.checking.components.library import NUMBER, Kind, Library, kind_of
from faulttree.checking.numbers.catalog import LAWS
from faulttree.errors import CopiedPlace, ModelError, Place, Within
from faulttree.model.components import Argument, NameOrNumber, Statement, Use
from faulttree.model.definitions import Definition, Gate, House, Parameter
from faulttree.model.expressions import Call, Expression, Name, Number, place_of, subexpressions
from faulttree.model.rewriting import Rewriter


@dataclass
class Copies:
    """What all uses have made so far. `Expansion` explains `owners` and `outer_uses`."""

    library: Library
    model_names: set[str]
    statements: list[Statement] = field(default_factory=list)
    owners: dict[str, str] = field(default_factory=dict)
    outer_uses: dict[str, str] = field(default_factory=dict)
    merged_tops: dict[str, str] = field(default_factory=dict)  # A.Fails, a gate, is defined as A
    marked_tops: dict[str, str] = field(default_factory=dict)  # A is a gate over the event A.Pump
    topless: dict[str, str] = field(default_factory=dict)  # each such use, and its component
    idle_names: list[str] = field(default_factory=list)  # passed for arguments that nothing reads


class Scope(Rewriter):
    """The model's own scope, in which a name means itself."""

    prefix = label_prefix = ""
    is_labelled = False  # whether this use, or one around it, has a label

    def is_argument(self, name: str) -> bool:
        return False


class UseScope(Scope):
    """The names inside one use. `copy` adds its statements, and those of the uses within it."""

    def __init__(self, use: Use, caller: Scope, copies: Copies) -> None:
        self._use, self._caller, self._copies = use, caller, copies
        self._pattern = copies.library.patterns[use.component]
        self._name = caller.prefix + use.name
        self._within = Within(self._name, str(use.component), caller.place(use))
        self.is_labelled = bool(use.label) or caller.is_labelled
        self.prefix = f"{self._name}."
        self.label_prefix = f"{caller.label_prefix}{use.label or use.name}: "
        self._bound: dict[str, str | Call] = {}  # each argument's name in the model, or its law
        self._calls: dict[int, Expression] = {}

    def copy(self) -> None:
        budget.check()
        component, given = self._pattern.component, self._pattern.given(self._use)
        if self._caller.prefix:
            self._copies.outer_uses[self._name] = self._caller.prefix[:-1]
        for name in component.arguments:
            scope = self._caller if name in given else self
            value = given[name] if name in given else component.defaults[name]
            self._bound[name] = self._bind(name, value, scope)
        self._add_top()
        for statement in (*component.definitions, *component.dependencies):
            self._add(self.statement(statement))
        for use in component.uses:
            UseScope(use, self, self._copies).copy()

    def _add(self, statement: Statement) -> None:
        self._copies.statements.append(statement)
        if isinstance(statement, Definition):
            self._copies.owners[statement.name] = self._name

    def _add_top(self) -> None:
        top, copies = self._pattern.component.top, self._copies
        if top is None:
            copies.topless[self._name] = self._use.component
        elif self._pattern.top_is_gate:
            copies.merged_tops[self.prefix + top] = self._name
        else:
            copies.marked_tops[self._name] = marked = self.reference(top)
            self._add(Gate(self._name, marked, self._top_label(""), place=self._within.place))

    def _top_label(self, label: str) -> str:
        label = label or ("" if self._use.label else self._pattern.component.label)
        if label:
            return self.label_prefix + label
        return self.label_prefix.removesuffix(": ") if self.is_labelled else ""

    def _bind(self, argument: str, value: Argument, scope: Scope) -> str | Call:
        """A number becomes a parameter and a formula a gate, so each exists once in its use.

        The parameter stands where its value was written, so a bare number keeps that file's unit.
        """
        name = self.prefix + argument
        place = scope.place(value) or self._within.place
        kind: Kind | None = self._pattern.kind(argument) or kind_of(value)
        if isinstance(value, bool) or (kind != NUMBER and self._is_truth(value, scope)):
            self._add(House(name, str(value).lower() == "true", place=place))
        elif isinstance(value, str) and kind is None:
            if isinstance(found := scope.parameter(value), str) and not scope.is_argument(value):
                self._copies.idle_names.append(found)
        elif isinstance(value, str) and kind != NUMBER:
            return scope.reference(value)
        elif isinstance(value, str | Number | Call | int | float):
            number = scope.expression(value.number if isinstance(value, NameOrNumber) else value)
            if isinstance(number, Call) and _is_law(number):
                return _checked_size(number)
            self._add(Parameter(name, number, place=place))
        elif kind_of(value) == NUMBER:
            raise ModelError(f"an argument is a number or a formula, not {value!r}", place)
        else:
            self._add(Gate(name, scope.formula(value), place=place))
        return name

    def _is_truth(self, value: Argument, scope: Scope) -> bool:
        """`true` and `false` are good names too, and a definition of them comes first."""
        if not isinstance(value, str) or value.lower() not in ("true", "false"):
            return False
        return scope.reference(value) == value and value not in self._copies.model_names

    def is_argument(self, name: str) -> bool:
        return name in self._pattern.arguments

    def place(self, thing: object) -> Place | None:
        if not (place := place_of(thing)):
            return None
        copied = CopiedPlace(*place)
        copied.within = self._within
        return copied

    def heading(self, name: str, label: str) -> tuple[str, str]:
        if name == self._pattern.component.top and self._pattern.top_is_gate:
            return self._name, self._top_label(label)
        is_worth_one = label or self.is_labelled
        return self.prefix + name, self.label_prefix + (label or name) if is_worth_one else ""

    def reference(self, name: str) -> str:
        head, place = self._pattern.head(name), self.place(name)
        if head is None:
            return Name(name, place)
        if head not in self._pattern.arguments:
            return Name(self.prefix + name, place)
        # An argument is not bound yet in its own default, where the name is the model's.
        return Name(f"{self._bound.get(head, head)}{name[len(head) :]}", place)

    def expression(self, value: Expression) -> Expression:
        """Events that are declared together keep sharing one law, which is then evaluated once."""
        if not isinstance(value, Call):
            return super().expression(value)
        if id(value) not in self._calls:
            self._calls[id(value)] = super().expression(value)
        return self._calls[id(value)]

    def parameter(self, name: str) -> Expression:
        law = self._bound.get(name)
        return law if isinstance(law, Call) else self.reference(name)


def _is_law(call: Call) -> bool:
    return call.function in (*LAWS, "piecewise") and call.function != "exposed"


def _checked_size(law: Call) -> Call:
    """No parameter can hold a law, so it is put in whole, and could double at each level."""
    if next(islice(subexpressions(law), limits.FORMULA_TERMS, None), None) is not None:
        raise ModelError(f"this law passes the limit of {limits.FORMULA_TERMS:,} terms", law.place)
    return law
