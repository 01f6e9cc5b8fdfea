"""Galileo's `repl=n`: one event that stands for n alike and independent ones."""

import re

from faulttree import limits
from faulttree.errors import ModelError
from faulttree.formats.galileo import events
from faulttree.formats.galileo.syntax import Statement
from faulttree.model.expressions import Name, Number

_MOST_COPIES = 1000
_ALL_IN_ORDER = re.compile(r"(pand|por).*|seq|mutex")
_FIRST_IS_SPECIAL = re.compile(r"[wch]sp|spare|[fp]dep")


class Replicas:
    def __init__(self, statements: list[Statement]) -> None:
        self._counts: dict[str, int] = {
            statement.name: _count(item[1])
            for statement in statements
            for item in statement.items
            if not isinstance(item, str) and item[0].lower() == "repl"
        }
        # Counted before any copy is made, so that a file past the limit is refused at once.
        total = 0
        for statement in statements:
            for name in (statement.name, *statement.items):
                if isinstance(name, str) and self._counts.get(name, 1) > 1:
                    total += self._counts[name]
                if total > limits.DEFINITIONS:
                    message = f"repl makes more names than the limit of {limits.DEFINITIONS:,}"
                    raise ModelError(message, statement.name.place)

    def of(self, name: Name) -> list[Name]:
        """The copies, `A.1` to `A.n`; or the name itself, if it has none."""
        if (count := self._counts.get(name, 1)) == 1:
            return [name]
        return [Name(f"{name}.{n + 1}", name.place) for n in range(count)]

    def single(self, name: Name, role: str) -> Name:
        if (count := self._counts.get(name, 1)) > 1:
            message = f"{name} has repl={count}, and it is not clear which copy is {role}"
            raise ModelError(message, name.place, "write the copies as events of their own")
        return name

    def inputs(self, word: str, names: list[Name]) -> list[Name]:
        """Each copy is an input of its own, wherever their order makes no difference."""
        for at, name in enumerate(names):
            if _ALL_IN_ORDER.fullmatch(word) or (at == 0 and _FIRST_IS_SPECIAL.fullmatch(word)):
                self.single(name, f"input {at + 1} of this {word}")
        return [copy for name in names for copy in self.of(name)]


def _count(text: Name) -> int:
    count = events.value_of(text, ())
    if not (isinstance(count, Number) and count.value in range(1, _MOST_COPIES + 1)):
        raise ModelError(f"repl is a whole number from 1 to {_MOST_COPIES}", text.place)
    return int(count.value)
