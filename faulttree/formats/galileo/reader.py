"""Reads a Galileo file. Storm's conventions are translated here, so no analysis knows them."""

import re
from collections import Counter
from dataclasses import replace

from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.decoding import decode
from faulttree.formats.fragment import Fragment
from faulttree.formats.galileo import events
from faulttree.formats.galileo.replicas import Replicas
from faulttree.formats.galileo.spares import Modules, below, set_standby_laws
from faulttree.formats.galileo.syntax import Statement, statements
from faulttree.model.definitions import Gate, Parameter
from faulttree.model.expressions import Expression, Name, place_of
from faulttree.model.formulas import Formula, names_in
from faulttree.model.statements import Restriction, Trigger
from faulttree.text import counted, listed, shortened

_KINDS = {"and": "and", "or": "or"} | dict.fromkeys(("spare", "wsp", "csp", "hsp"), "spare")
_INCLUSIVE, _EXCLUSIVE = ("", "-inc", "-incl", "<="), ("-ex", "-excl", "<")
_KINDS |= {kind + suffix: kind for kind in ("pand", "por") for suffix in _INCLUSIVE + _EXCLUSIVE}
_CONSTRAINTS = ("fdep", "pdep", "seq", "mutex")
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")
# Elements of DFTCalc and of fault maintenance trees, by a pattern of their word.
_REFUSED = {
    "rdep": "a rate dependency, which speeds up its dependents",
    r"[0-9]*insp[0-9.]*": "an inspection",
    r"[0-9]*rep[0-9.]*": "a periodic replacement",
    "ru(_f|_p|_nd)?": "a repair unit",
    "sand": "a sequential AND",
}


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    source = decode(name, data, findings)
    return fragment_of(source, statements(source), findings)


def fragment_of(source: Source, written: list[Statement], findings: Findings) -> Fragment:
    return _Reader(Fragment(source, unit="hour"), written, findings).read()


def no_such_gate(word: str, place: Place | None, known: list[str]) -> ModelError:
    """Guesses at no word: gates a letter apart, as nand and pand are, mean different things."""
    if what := _refused(word):
        return ModelError(f"{shortened(word)} is {what}; that is not supported", place)
    fix = f"the kinds are {listed(known, most=len(known))}"
    return ModelError(f"there is no gate named {shortened(word)}", place, fix)


def _refused(word: str) -> str | None:
    return next((what for form, what in _REFUSED.items() if re.fullmatch(form, word.lower())), None)


def _word(statement: Statement) -> str:
    first = statement.items[0]
    return (first if isinstance(first, str) else first[0]).lower()


class _Reader:
    def __init__(self, fragment: Fragment, written: list[Statement], findings: Findings) -> None:
        self._fragment, self._findings = fragment, findings
        self._statements = written
        self._parameters = {s.name for s in self._statements if s.kind == "param"}
        self._constraints = {
            s.name for s in self._statements if s.items and _word(s) in _CONSTRAINTS
        }
        self._defined = {s.name for s in written if s.items and _word(s) not in _CONSTRAINTS}
        self._replicas = Replicas(written)
        self._dormancy: dict[str, Expression | None] = {}
        self._exclusive: list[Gate] = []

    def read(self) -> Fragment:
        fragment = self._fragment
        for statement in self._statements:
            with self._findings.collecting():
                self._statement(statement)
        if len(fragment.tops) != 1:
            place = place_of(fragment.tops[-1]) if fragment.tops else Place(fragment.source)
            message = "a Galileo file has exactly one toplevel"
            raise ModelError(message, place, 'write: toplevel "Name";')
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
            self._fragment.tops.append(self._replicas.single(name, "the top"))
        elif kind == "param":
            self._fragment.definitions.append(Parameter(str(name), None, place=name.place))
        elif _refused(_word(statement)) and (settings != items or _word(statement) == "rdep"):
            raise no_such_gate(_word(statement), name.place, [])
        elif settings == items and _word(statement) != "pdep":
            event, dormancy = events.event(name, settings, self._parameters)
            for copy in self._replicas.of(name):
                self._dormancy[copy] = dormancy
                self._fragment.definitions.append(replace(event, name=str(copy)))
        elif settings != items[:1] * (_word(statement) == "pdep"):
            message = "this mixes a gate's inputs with attributes"
            raise ModelError(message, name.place, "end each statement with ; and write pdep=0.2")
        else:
            names = [item for item in items[1:] if isinstance(item, str)]
            inputs = self._replicas.inputs(_word(statement), self._without_constraints(names))
            chance = events.value_of(settings[0][1], self._parameters) if settings else None
            self._element(name, _word(statement), inputs, chance)

    def _without_constraints(self, names: list[Name]) -> list[Name]:
        for name in names:
            if name in self._constraints and name in self._defined:
                message = f"{name} names both a gate or event, and a trigger or restriction"
                raise ModelError(message, name.place, "rename the trigger or restriction")
        return [name for name in names if name not in self._constraints]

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
            gate = Gate(str(name), _formula(word, inputs, place), place=place)
            fragment.definitions.append(gate)
            self._exclusive += [gate] * word.endswith(_EXCLUSIVE)

    def _check_exclusive(self, gates: dict[str, Gate]) -> None:
        """An exclusive pand or por is read as inclusive: right unless inputs share an event."""
        if not self._exclusive:
            return
        sharing = _gates_whose_inputs_share(gates, [gate.name for gate in self._exclusive])
        for gate in self._exclusive:
            if gate.name in sharing:
                message = "an exclusive priority gate whose inputs share an event is not supported"
                self._findings.error(message, gate.place)


def _gates_whose_inputs_share(gates: dict[str, Gate], roots: list[str]) -> set[str]:
    """One pass upwards. Each name that is used twice has a bit, which all above it inherit."""
    inputs = {n: [*names_in(gates[n].formula)] if n in gates else [] for n in below(gates, roots)}
    uses = Counter(name for names in inputs.values() for name in names)
    bits = {name: 1 << at for at, name in enumerate(n for n in uses if uses[n] > 1)}
    sharing = set()
    for gate, names in inputs.items():
        for name in names:
            if bits.get(gate, 0) & bits.get(name, 0):
                sharing.add(gate)
            bits[gate] = bits.get(gate, 0) | bits.get(name, 0)
    return sharing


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
        raise no_such_gate(word, place, known)
    return Formula(_KINDS[word], inputs, place=place)
