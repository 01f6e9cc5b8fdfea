"""Reads a Galileo file. What Storm does its own way is settled here, not in the analysis."""

import re

from faulttree.errors import Findings, ModelError, Place
from faulttree.formats.decoding import decode
from faulttree.formats.fragment import Fragment
from faulttree.formats.galileo import events
from faulttree.formats.galileo.spares import Modules, set_standby_laws
from faulttree.formats.galileo.syntax import Statement, statements
from faulttree.graphs import post_order
from faulttree.model.definitions import Gate, Parameter
from faulttree.model.expressions import Expression, Name
from faulttree.model.formulas import Formula, names_in
from faulttree.model.statements import Restriction, Trigger
from faulttree.text import choose_from, counted, shortened

_KINDS = {"and": "and", "or": "or"} | dict.fromkeys(("spare", "wsp", "csp", "hsp"), "spare")
_INCLUSIVE, _EXCLUSIVE = ("", "-inc", "-incl", "<="), ("-ex", "-excl", "<")
_KINDS |= {kind + suffix: kind for kind in ("pand", "por") for suffix in _INCLUSIVE + _EXCLUSIVE}
_CONSTRAINTS = ("fdep", "pdep", "seq", "mutex")
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    return _Reader(Fragment(decode(name, data, findings), unit="hour"), findings).read()


def _word(statement: Statement) -> str:
    first = statement.items[0]
    return (first if isinstance(first, str) else first[0]).lower()


class _Reader:
    def __init__(self, fragment: Fragment, findings: Findings) -> None:
        self._fragment, self._findings = fragment, findings
        self._statements = statements(fragment.source)
        self._parameters = {s.name for s in self._statements if s.kind == "param"}
        self._constraints = {
            s.name for s in self._statements if s.items and _word(s) in _CONSTRAINTS
        }
        self._dormancy: dict[str, Expression | None] = {}
        self._exclusive: list[Gate] = []

    def read(self) -> Fragment:
        fragment = self._fragment
        for statement in self._statements:
            with self._findings.collecting():
                self._statement(statement)
        if len(fragment.tops) != 1:
            place = (
                getattr(fragment.tops[-1], "place", None)
                if fragment.tops
                else Place(fragment.source)
            )
            raise ModelError(
                "a Galileo file has exactly one toplevel", place, 'write: toplevel "Name";'
            )
        gates = {known.name: known for known in fragment.definitions if isinstance(known, Gate)}
        self._check_exclusive(gates)
        set_standby_laws(fragment, Modules(gates, fragment.tops[0]), self._dormancy, self._findings)
        return fragment

    def _statement(self, statement: Statement) -> None:
        kind, name, items = statement
        settings = [item for item in items if not isinstance(item, str)]
        if not name:
            raise ModelError("this name is empty", name.place)
        if kind == "toplevel":
            self._fragment.tops.append(name)
        elif kind == "param":
            self._fragment.definitions.append(Parameter(str(name), None, place=name.place))
        elif settings == items and _word(statement) != "pdep":
            event, self._dormancy[name] = events.event(name, settings, self._parameters)
            self._fragment.definitions.append(event)
        elif settings != items[:1] * (_word(statement) == "pdep"):
            raise ModelError(
                "this mixes a gate's inputs with attributes",
                name.place,
                "end each statement with ; and write pdep=0.2",
            )
        else:
            inputs = [
                item
                for item in items[1:]
                if isinstance(item, str) and item not in self._constraints
            ]
            chance = events.value_of(settings[0][1], self._parameters) if settings else None
            self._element(name, _word(statement), inputs, chance)

    def _element(
        self, name: Name, word: str, inputs: list[Name], chance: Expression | None
    ) -> None:
        fragment, place = self._fragment, name.place
        if word in ("fdep", "pdep"):
            if len(inputs) < 2:
                raise ModelError(f"{word} takes a trigger and what depends on it", place)
            fragment.dependencies.append(Trigger(inputs[0], inputs[1:], chance, place=place))
        elif word in ("seq", "mutex"):
            fragment.dependencies.append(Restriction(word, inputs, place=place))
        else:
            fragment.definitions.append(
                gate := Gate(str(name), _formula(word, inputs, place), place=place)
            )
            self._exclusive += [gate] * word.endswith(_EXCLUSIVE)

    def _check_exclusive(self, gates: dict[str, Gate]) -> None:
        """The two kinds differ only if two inputs can fail in one step, through a shared event."""
        for gate in self._exclusive:
            below = [
                name
                for part in names_in(gate.formula)
                for name in post_order(
                    [part], lambda n: names_in(gates[n].formula) if n in gates else ()
                )
            ]
            if len(set(below)) < len(below):
                self._findings.error(
                    "an exclusive priority gate whose inputs share an event is not supported",
                    gate.place,
                )


def _formula(word: str, inputs: list[Name], place: Place | None) -> Formula:
    if vote := _VOTE.fullmatch(word):
        if vote[3] and int(vote[3]) != len(inputs):
            raise ModelError(
                f"this {word} has {counted(len(inputs), 'input')}",
                place,
                "is a ; missing?" if len(inputs) > int(vote[3]) else None,
            )
        return Formula("atleast", inputs, int(vote[1] or vote[2]), place=place)
    if word not in _KINDS:
        known = ["and", "or", "2of3", "vot2", "pand", "por", "wsp", "csp", "hsp", *_CONSTRAINTS]
        raise ModelError(
            f"there is no gate named {shortened(word)}", place, choose_from(word, known)
        )
    return Formula(_KINDS[word], inputs, place=place)
