"""Decides whether a model's components can be written as they were read, and words their lines."""

from collections.abc import Callable

from faulttree.checking.system import System
from faulttree.errors import Findings
from faulttree.model import notation
from faulttree.model.components import Argument, Component, Expansion, NameOrNumber, Statement, Use
from faulttree.model.definitions import Definition
from faulttree.model.expressions import Call, Number, subexpressions
from faulttree.model.formulas import Formula, InState, Network, subformulas
from faulttree.text import listed


def kept_components(
    system: System, needs_units: Callable[[Statement], bool], findings: Findings
) -> Expansion:
    """What to write in place of the copies: nothing, with a warning, if they would not be equal."""
    expansion = system.model._expansion or Expansion()
    units = system.binder.calculator.file_unit
    foreign = [c for c in expansion.components if units(c.place) != system.unit]
    if why := _why_written_out(system, expansion, foreign, needs_units):
        findings.warn(f"each use of a component is written out in full, since {why}", None)
        return Expansion()
    # Only a use shows which numbers are times and rates, which would change with the file's unit.
    used = {use.component for use in _reached(expansion)}
    if all(component.name in used for component in foreign):
        return expansion
    unused = [c.name for c in expansion.components if c.name not in used]
    message = f"unused components are left out, since their files' units differ: {listed(unused)}"
    findings.warn(message, None)
    kept = [c for c in expansion.components if c.name in used]
    return Expansion(kept, expansion.uses, expansion.copies, expansion.owners)


def _why_written_out(
    system: System,
    expansion: Expansion,
    foreign: list[Component],
    needs_units: Callable[[Statement], bool],
) -> str | None:
    """`foreign` are the components from files of another unit than the model's."""
    copies = [made for made in expansion.copies if isinstance(made, Definition)]
    if changed := [made.name for made in copies if system.definitions.get(made.name) is not made]:
        return f"--set or a table has changed {listed(changed)}"
    if any(map(_has_nested_network, copies)):
        return "a network stands within a formula"
    calculator = system.binder.calculator
    if not foreign and all(calculator.file_unit(u.place) == system.unit for u in expansion.uses):
        return None
    if bare := next(filter(needs_units, expansion.copies), None):
        return f"a number at {bare.place} has no unit, and its file's is not the model's"
    # A bare default that every use overrides with a time or a rate is one too.
    defaults = {name for c in foreign for name, value in c.defaults.items() if _is_bare(value)}
    for name, use in expansion.owners.items():
        found = calculator.parameters.get(name)
        if found and found.power and name.removeprefix(f"{use}.") in defaults:
            return f"the default of {name} has no unit, and its file's is not the model's"
    return None


def _is_bare(value: Argument) -> bool:
    parts = list(subexpressions(value)) if isinstance(value, str | Number | Call) else []
    return not any(isinstance(part, Number) and part.unit not in (None, "%") for part in parts)


def _reached(expansion: Expansion) -> list[Use]:
    waiting = {component.name: component for component in expansion.components}
    uses = list(expansion.uses)
    for use in uses:  # which grows as it is walked
        if component := waiting.pop(use.component, None):
            uses += component.uses
    return uses


def _has_nested_network(made: Statement) -> bool:
    """Only code can make one, and `.ft` would need a name for it."""
    inputs = getattr(getattr(made, "formula", None), "inputs", ())
    return any(isinstance(part, Network) for top in inputs for part in subformulas(top))


def heading_text(component: Component) -> str:
    """`Train(power, rate = 1e-4/h)`."""
    defaults = component.defaults
    arguments = [
        _named(name, defaults[name]) if name in defaults else notation.name_text(name)
        for name in component.arguments
    ]
    return f"{notation.name_text(component.name)}({', '.join(arguments)})"


def call_text(use: Use) -> str:
    """`Train(BusA, rate = 2e-4/h)`."""
    arguments = [*map(_argument, use.arguments), *(_named(*pair) for pair in use.named.items())]
    return f"{notation.name_text(use.component)}({', '.join(arguments)})"


def _named(name: str, value: Argument) -> str:
    return f"{notation.name_text(name)} = {_argument(value)}"


def _argument(value: Argument) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, NameOrNumber):
        return notation.name_text(value)
    if isinstance(value, Formula | InState | Network):
        return notation.formula_text(value)
    return notation.expression_text(value)
