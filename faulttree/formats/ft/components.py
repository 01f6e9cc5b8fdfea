"""Builds `component` and `use` statements.

An argument may be a formula or a number, which one LALR grammar cannot tell apart. So the grammar
takes the brackets whole, and each argument is parsed here, first as one and then as the other.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from lark import Token

from faulttree.errors import ModelError
from faulttree.formats.fragment import Fragment
from faulttree.formats.ft import commas
from faulttree.formats.ft.event_trees import EventTreeBuilder
from faulttree.formats.ft.layout import split_outside_brackets
from faulttree.formats.ft.terms import Parts
from faulttree.model.components import Argument, Component, NameOrNumber, Use
from faulttree.model.expressions import Call, Name, Number, place_of

_NAMED = re.compile(r" *([^\W\d][\w.-]*|`_+`) *=")


class ComponentBuilder(EventTreeBuilder):
    # Takes an offset in the file, the masked text there, and the rule to read it by.
    parse: Callable[[int, str, str], Argument]

    def component(self, parts: Parts) -> Component:
        """Only the heading; `with_body` adds what stands in the braces."""
        name, label = self._name(parts[0]), self._string(parts[2])
        arguments: list[str] = []
        defaults: dict[str, Argument] = {}
        for key, value in self._arguments(parts[1]):
            if key is not None:
                defaults[key] = value
            elif isinstance(value, str):
                key = Name(value, place_of(value))
            else:
                fix = "write a name, or a name with its default: rate = 1e-4/h"
                raise ModelError("this is not an argument's name", place_of(value), fix)
            arguments.append(key)
        return Component(str(name), arguments, label=label, defaults=defaults, place=name.place)

    def use(self, parts: Parts) -> None:
        names, label, component = parts[0], self._string(parts[1]), self._name(parts[2])
        positional: list[Argument] = []
        named: dict[str, Argument] = {}
        for key, value in self._arguments(parts[3]):
            if key is None and named:
                message = "an argument by position cannot follow one by name"
                raise ModelError(message, place_of(value), "name this one too")
            if key is None:
                positional.append(value)
            elif named.setdefault(key, value) is not value:
                raise ModelError(f"{key} is given twice", key.place, "remove one")
        self.fragment.uses += [
            Use(str(name), component, positional, named, label, place=name.place) for name in names
        ]

    def _arguments(self, brackets: Token | None) -> Iterator[tuple[Name | None, Argument]]:
        if brackets is None:
            return
        pieces = list(split_outside_brackets(self._at(brackets) + 1, brackets[1:-1], ","))
        for at, _ in pieces[1:]:
            if error := commas.suspect(self.layout, at - 1):
                raise error
        for at, text in pieces if pieces[-1][1].strip() else pieces[:-1]:
            key = None
            if found := _NAMED.match(text):
                written = self.layout.source.text[at + found.start(1) : at + found.end(1)]
                key = Name(written.strip("`"), self.layout.place(at + found.start(1)))
                at, text = at + found.end(), text[found.end() :]
            yield key, self._value(at, text)

    def _value(self, at: int, text: str) -> Argument:
        if not text.strip():
            raise ModelError("an argument is missing here", self.layout.place(at))
        value: Argument
        try:
            value = self.parse(at, text, "formula")
        except ModelError as as_formula:
            try:
                value = self.parse(at, text, "sum")
            except ModelError as as_number:
                raise max(as_number, as_formula, key=_progress) from None
            return value
        if isinstance(value, Name):
            with suppress(ModelError):
                number = self.parse(at, text, "sum")
                if isinstance(number, Number | Call):
                    value = NameOrNumber(value, value.place)
                    value.number = number
        return value


def _progress(error: ModelError) -> tuple[int, int]:
    return (error.place.line, error.place.column) if error.place else (0, 0)


def with_body(heading: Component, body: Fragment) -> Component:
    if len(tops := list(dict.fromkeys(body.tops))) > 1:
        message = f"a component has at most one top, and {heading.name} has {tops[0]} already"
        raise ModelError(message, place_of(tops[1]), "make this one a gate, which a use offers too")
    return replace(
        heading,
        definitions=body.definitions,
        top=tops[0] if tops else None,
        dependencies=body.dependencies,
        uses=body.uses,
    )
