"""An `if` is decided once, as the sequences are made, so its test must have one value."""

from collections.abc import Iterator, Mapping

from faulttree.errors import Findings, NotDefinedError
from faulttree.graphs import post_order
from faulttree.model.definitions import Parameter
from faulttree.model.event_trees import TEST_HEADING, TEST_INITIATOR, If
from faulttree.model.expressions import Call, Expression, subexpressions


def check_timeless(step: If, findings: Findings) -> None:
    if _calls(step.test, "time"):
        message = "an if cannot test the mission time, since the sequences are the same at any time"
        findings.error(message, step.place, "test a parameter, or use <ite> in a probability")


def refuse_uncertain(step: If, parameters: Mapping[str, Parameter]) -> None:
    """Every trial would take the way that the mean takes."""

    def value(name: str) -> Expression:
        return parameters[name].value or 0.0

    used = post_order(list(_parameters(step.test)), lambda name: _parameters(value(name)))
    if any(_calls(part, "~") for part in (step.test, *map(value, used))):
        raise NotDefinedError(
            "this if tests an uncertain number, so the trials cannot be sampled",
            step.place,
            "fix the number with --set, or choose with <ite> in a <collect-expression>",
        )


def _calls(expression: Expression, function: str) -> bool:
    return any(isinstance(p, Call) and p.function == function for p in subexpressions(expression))


def _parameters(expression: Expression) -> Iterator[str]:
    """The names in a test of the initiator or of a heading are not parameters."""
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, Call) and expression.function not in (TEST_HEADING, TEST_INITIATOR):
        for part in expression.operands:
            yield from _parameters(part)
