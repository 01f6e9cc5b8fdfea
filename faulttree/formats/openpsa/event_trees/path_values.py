"""Expressions that test the initiating event or a functional event, and so differ by path."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice

from faulttree import limits
from faulttree.checking.event_trees.conditions import used_parameters
from faulttree.errors import ModelError
from faulttree.formats.fragment import Fragment
from faulttree.formats.openpsa.event_trees.layer import Layer, refuse_cycle
from faulttree.graphs import post_order
from faulttree.model.definitions import Event, Parameter
from faulttree.model.event_trees import TEST_HEADING, TEST_INITIATOR, is_test
from faulttree.model.expressions import Call, Expression, place_of, subexpressions
from faulttree.model.statements import CommonCause
from faulttree.text import did_you_mean


class PathValues:
    """A parameter that holds a test has no one value, so it is written out where it is used."""

    def __init__(self, fragments: Sequence[Fragment], layer: Layer) -> None:
        self._layer, self._fragments = layer, fragments
        self._groups = layer.members("initiating-event")
        self._states: dict[str, set[str]] = defaultdict(set)
        for tree in layer.defined("event-tree").values():
            for fork in tree.within("fork"):
                states = (path.element.get("state", "").strip() for path in fork.children())
                self._states[fork.attribute("functional-event")].update(states)
        self._written: dict[str, Expression] = {}
        for name, value in self._varying().items():
            self._written[name] = self.written_out(self._draws_named(value, name))
        for fragment in fragments:
            fragment.definitions[:] = [
                d for d in fragment.definitions if d.name not in self._written
            ]
        for value in self._fixed_values():
            self.refuse_test(value)

    def _varying(self) -> dict[str, Expression]:
        """The parameters that depend on a test, each after those that it uses."""
        every = (known for fragment in self._fragments for known in fragment.definitions)
        values = {d.name: d.value for d in every if isinstance(d, Parameter) and d.value}
        found: dict[str, Expression] = {}

        def uses(name: str) -> list[str]:
            return [used for used in used_parameters(values[name]) if used in values]

        for name in post_order(values, uses, refuse_cycle("parameter")):
            has_test = any(map(is_test, subexpressions(values[name])))
            if has_test or any(used in found for used in uses(name)):
                found[name] = values[name]
        return found

    def _draws_named(self, value: Expression, owner: str) -> Expression:
        """Gives each uncertain number a parameter, so that all its uses still share one sample."""
        if not isinstance(value, Call):
            return value
        if value.function != "~" or self._test_in(value):
            named = {key: self._draws_named(part, owner) for key, part in value.named.items()}
            parts = [self._draws_named(part, owner) for part in value.arguments]
            return replace(value, arguments=parts, named=named)
        taken = {known.name for fragment in self._fragments for known in fragment.definitions}
        name = next(name for n in count(1) if (name := f"{owner}_{n}") not in taken)
        self._fragments[0].definitions.append(Parameter(name, value, place=value.place))
        return name

    def _fixed_values(self) -> Iterator[Expression]:
        for fragment in self._fragments:
            yield from (d.law for d in fragment.definitions if isinstance(d, Event) and d.law)
            for group in fragment.dependencies:
                yield from group.factors if isinstance(group, CommonCause) else ()

    def _test_in(self, value: Expression) -> Expression | None:
        parts = subexpressions(value)
        return next(
            (p for p in parts if is_test(p) or (isinstance(p, str) and p in self._written)), None
        )

    def refuse_test(self, value: Expression) -> None:
        if test := self._test_in(value):
            message = "this depends on the path taken, so only event trees' instructions can use it"
            fix = "use it in <collect-expression> or <if>, or set a house event on the path"
            self._layer.findings.error(message, place_of(test), fix)

    def written_out(self, value: Expression) -> Expression:
        found = self._expanded(value)
        if self._written and any(islice(subexpressions(found), limits.PATH_TERMS, None)):
            message = f"with its tests written out, this has over {limits.PATH_TERMS:,} terms"
            raise ModelError(message, place_of(value), "choose among the values with <if>")
        return found

    def _expanded(self, value: Expression) -> Expression:
        if not isinstance(value, Call):
            return self._written.get(value, value) if isinstance(value, str) else value
        if value.function == TEST_INITIATOR:
            return self._initiator_test(value)
        if value.function == TEST_HEADING:
            heading, state = map(str, value.arguments)
            if heading not in self._states:
                self._warn(value, f"no fork asks about {heading}", heading, list(self._states))
            elif state not in (states := self._states[heading]):
                self._warn(value, f"{heading} has no state {state}", state, sorted(states))
            return value
        named = {key: self._expanded(part) for key, part in value.named.items()}
        return replace(value, arguments=list(map(self._expanded, value.arguments)), named=named)

    def _initiator_test(self, test: Call) -> Expression:
        name, known = str(test.arguments[0]), self._layer.defined("initiating-event")
        if name not in known and (members := self._groups.get(name)):
            return Call("or", [replace(test, arguments=[one]) for one in members], place=test.place)
        if name not in known:
            self._warn(test, f"there is no initiating event named {name}", name, list(known))
        return test

    def _warn(self, test: Call, why: str, name: str, known: list[str]) -> None:
        message = f"{why}, so this test is never true"
        self._layer.findings.warn(message, test.place, did_you_mean(name, known))
