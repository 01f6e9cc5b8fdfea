"""The tests along a path.

An `if` is decided once, as the sequences are made, so its test must have one value.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from faulttree.errors import Findings, NotDefinedError
from faulttree.graphs import post_order
from faulttree.model.definitions import Parameter
from faulttree.model.event_trees import If, Instruction, Multiply, is_test
from faulttree.model.expressions import Call, Expression, subexpressions


def tests_in(step: Instruction) -> Iterator[Call]:
    """Its tests of the initiator and of headings."""
    return filter(is_test, subexpressions(step[0]) if isinstance(step, If | Multiply) else ())


def answered(expression: Expression, holds: Callable[[Call], bool]) -> Expression:
    """With each test of the initiator or of a heading replaced by its answer, 1 or 0."""
    if is_test(expression):
        return float(holds(expression))
    if not isinstance(expression, Call):
        return expression
    parts = [answered(part, holds) for part in expression.arguments]
    named = {name: answered(value, holds) for name, value in expression.named.items()}
    return replace(expression, arguments=parts, named=named)


def check_timeless(step: If, findings: Findings) -> None:
    if _calls(step.test, "time"):
        message = "an if cannot test the mission time, since the sequences are the same at any time"
        findings.error(message, step.place, "test a parameter, or use <ite> in a probability")


def refuse_uncertain(step: If, parameters: Mapping[str, Parameter]) -> None:
    """Every trial would take the way that the mean takes."""

    def value(name: str) -> Expression:
        return parameters[name].value or 0.0

    direct = list(used_parameters(step.test))
    used = post_order(direct, lambda name: used_parameters(value(name)))
    if any(_calls(part, "~") for part in (step.test, *map(value, used))):
        raise NotDefinedError(
            "this if tests an uncertain number, so the trials cannot be sampled",
            step.place,
            "fix the number with --set, or choose with <ite> in a <collect-expression>",
        )


def _calls(expression: Expression, function: str) -> bool:
    return any(isinstance(p, Call) and p.function == function for p in subexpressions(expression))


def used_parameters(expression: Expression) -> Iterator[str]:
    """The names in a test of the initiator or of a heading are not parameters."""
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, Call) and not is_test(expression):
        for part in expression.operands:
            yield from used_parameters(part)
