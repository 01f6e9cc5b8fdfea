"""Names, formulas and expressions, written as in the `.ft` language."""

import re
import unicodedata
from collections.abc import Sequence

from faulttree.model import units
from faulttree.model.definitions import Event
from faulttree.model.expressions import Call, Expression, Number
from faulttree.model.formulas import Formula, Input, InState, Network
from faulttree.model.statements import CommonCause, Crews, Dependency, Requirement, Trigger

_NAME = re.compile(r"[^\W\d]\w*(?:[-.]+\w+)*")
_RESERVED = ("and", "or", "not", "xor")
_INFIX = {"or": 1, "xor": 2, "and": 3}
_OPERATORS = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "^": 4}


def name_text(name: str) -> str:
    marked = name if name.isascii() else "".join(map(_mark_as_letter, name))
    is_bare = _NAME.fullmatch(marked) and name.lower() not in _RESERVED
    return name if is_bare else f"`{name}`"


def _mark_as_letter(character: str) -> str:
    return "_" if unicodedata.category(character).startswith("M") else character


def state_text(name: str) -> str:
    """The name of a Markov state or a network node, which may start with a digit."""
    is_bare = re.fullmatch(r"\w+(?:[-.]\w+)*", name) and name.lower() not in _RESERVED
    return name if is_bare else f"`{name}`"


def parameter_text(name: str) -> str:
    return f"`{name}`" if "-" in name or units.unit_named(name) else name_text(name)


def number_text(value: float) -> str:
    """The shortest digits that read back as the same number."""
    text = repr(float(value)).removesuffix(".0")
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text)


def formula_text(formula: Input, binding: int = 0) -> str:
    """`binding` is 1 for an operand of another operator, which then gets brackets."""
    if isinstance(formula, str):
        return name_text(formula)
    if isinstance(formula, InState):
        return f"{name_text(formula.model)} is {state_text(formula.state)}"
    if isinstance(formula, Network):
        return f"no path from {formula.source} to {formula.target}"
    if formula.kind == "not":
        return f"not {formula_text(formula.inputs[0], 1)}"
    if formula.kind in _INFIX and 1 < len(formula.inputs) <= 4:
        text = f" {formula.kind} ".join(formula_text(part, 1) for part in formula.inputs)
        return f"({text})" if binding else text
    return f"{_head(formula)}({', '.join(map(formula_text, formula.inputs))})"


def _head(formula: Formula) -> str:
    if formula.k is None:
        return formula.kind
    return f"{formula.k} of " if formula.kind == "atleast" else f"{formula.kind} {formula.k} of "


def expression_text(expression: Expression, binding: int = 0) -> str:
    """`binding` is the precedence of the operator around it; a looser one gets brackets."""
    if isinstance(expression, str):
        return parameter_text(expression)
    if isinstance(expression, Call):
        text, strength = _call_text(expression)
    else:
        number = expression if isinstance(expression, Number) else Number(expression)
        text = number_text(number.value) + _unit_text(number)
        strength = _OPERATORS["neg"] if number.value < 0 else 5
    return f"({text})" if strength < binding else text


def _unit_text(number: Number) -> str:
    if number.unit in (None, "%"):
        return number.unit or ""
    return f" {number.unit}{'s' * (number.unit in units.SECONDS and number.value != 1)}"


def _call_text(call: Call) -> tuple[str, int]:
    name, strength = call.function, _OPERATORS.get(call.function, 5)
    if name == "~":
        return f"~{expression_text(call.arguments[0])}", strength
    if name == "until":
        return " until ".join(map(expression_text, call.arguments)), 0
    if name not in _OPERATORS:
        parts = [expression_text(argument) for argument in call.arguments]
        parts += [f"{key} = {expression_text(value)}" for key, value in call.named.items()]
        return f"{name}({', '.join(parts)})", strength
    first, *others = call.arguments
    if name == "neg":
        return f"-{expression_text(first, strength)}", strength
    text = expression_text(first, strength + (name == "^"))
    for other in others:
        if name == "/" and isinstance(other, Number) and other.value == 1 and other.unit != "%":
            text += f"/{other.unit or 1}"
        else:
            text += f"{name if name == '^' else f' {name} '}{expression_text(other, strength + 1)}"
    return text, strength


def law_text(event: Event) -> str:
    """What follows the `=` in the event's definition."""
    if event.law is None or isinstance(event.law, bool):
        return "" if event.law is None else str(event.law).lower()
    standby = "" if event.standby is None else f" standby {expression_text(event.standby)}"
    return expression_text(event.law) + standby


def requirement_text(requirement: Requirement) -> str:
    name, measure = name_text(requirement.name), requirement.measure
    what = name if measure == "probability" else f"{measure}({name})"
    return f"{what} {requirement.relation} {expression_text(requirement.bound)}"


def dependency_text(statement: Dependency) -> str:
    if isinstance(statement, Trigger):
        given = statement.probability
        chance = "" if given is None else f" : {expression_text(given)}"
        return f"fdep {name_text(statement.trigger)} -> {_listed(statement.dependents)}{chance}"
    head = f"crews {statement.count} for" if isinstance(statement, Crews) else statement.kind
    return f"{head} {_listed(statement.names)}"


def _listed(names: Sequence[str]) -> str:
    return f"({', '.join(map(name_text, names))})"


def assignment_text(expression: Expression) -> str:
    """`= 0.1`, or `~ beta(1, 9)`."""
    if isinstance(expression, Call) and expression.function == "~":
        return f"~ {expression_text(expression.arguments[0])}"
    return f"= {expression_text(expression)}"


def group_text(group: CommonCause, label: str = "") -> str:
    options = ["staggered = true"] * group.staggered
    options += ["split = probability"] * group.splits_probability
    options += [] if group.detected is None else [f"detected = {expression_text(group.detected)}"]
    arguments = ", ".join([*map(expression_text, group.factors), *options])
    head = f"ccf {name_text(group.name)}{label}"
    return f"{head} = {group.model}({arguments}) of {_listed(group.names)}"


def path_text(path: Sequence[tuple[str, bool]]) -> str:
    """The steps of an event tree's row: `not Alarm, Valve`."""
    return ", ".join("not " * (not has_occurred) + name_text(name) for name, has_occurred in path)
