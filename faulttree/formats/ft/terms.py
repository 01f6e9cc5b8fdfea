"""Builds names, formulas and expressions from the grammar's rules."""

import re
from itertools import groupby
from typing import Any

from lark import Token, Transformer

from faulttree import budget, limits
from faulttree.errors import ModelError, Place
from faulttree.formats.ft import commas
from faulttree.formats.ft.layout import Layout
from faulttree.model import powers, units
from faulttree.model.expressions import Call, Expression, Name, Number, place_of, underflows
from faulttree.model.formulas import ANY_ARITY, FIXED_ARITY, Formula, Input, InState
from faulttree.model.notation import number_text
from faulttree.text import choose_from, shortened

_RANGE = re.compile(r"(.*)\[ *(\d+) *\.\. *(\d+) *\]")
_FORTRAN = re.compile(r"[dD][-+]?\d")
_TIMES_TEN = re.compile(r"[xX]10$")
_CONNECTIVES = (*ANY_ARITY, *FIXED_ARITY, "atleast")
_BYTES_PER_NAME = 300  # of a range

Parts = list[Any]


class TermBuilder(Transformer[Token, Any]):
    """Each public method is named for a rule of the grammar."""

    layout: Layout
    offset: int  # of the statement within the file
    _range_names: int

    def begin(self, layout: Layout) -> None:
        self.layout, self._range_names = layout, 0

    def _at(self, token: Token) -> int:
        return self.offset + (token.start_pos or 0)

    def _place(self, token: Token) -> Place:
        return self.layout.place(self.offset + (token.start_pos or 0))

    def _text(self, token: Token) -> str:
        return self.layout.source.text[self._at(token) : self._at(token) + len(token)]

    def _name(self, token: Token) -> Name:
        at, layout = self.offset + (token.start_pos or 0), self.layout
        text = layout.source.text[at : at + len(token)]
        return Name(text[1:-1] if token[0] == "`" else text, layout.place(at))

    def _string(self, token: Token | None) -> str:
        text = self._text(token)[1:-1] if token else ""
        return re.sub(r'\\(["\\“”])', r"\1", text) if "\\" in text else text

    def _expand(self, token: Token) -> list[Name]:
        """`P[08..10]` is P08, P09, P10, and `S[1..2].Pump` is S1.Pump, S2.Pump."""
        found, place = _RANGE.match(token), self._place(token)
        assert found
        stem, first, last = self._text(token)[: found.end(1)], found[2], found[3]
        if max(len(first), len(last)) > 18 or int(last) - int(first) >= limits.DEFINITIONS:
            raise ModelError(f"this range passes the limit of {limits.DEFINITIONS:,} names", place)
        if int(last) < int(first):
            raise ModelError("this range falls", place, f"write {stem}[{last}..{first}]")
        self._range_names += int(last) - int(first) + 1
        if self._range_names > limits.RANGE_NAMES:
            message = f"this file's ranges pass the limit of {limits.RANGE_NAMES:,} names in all"
            raise ModelError(message, place)
        budget.take((int(last) - int(first)) * _BYTES_PER_NAME)
        width = len(first) if first.startswith("0") else 0
        tail = self._text(token)[found.end() :]
        return [Name(f"{stem}{n:0{width}d}{tail}", place) for n in range(int(first), int(last) + 1)]

    def _whole(self, token: Token, what: str = "k") -> int:
        if not token.isdecimal() or len(token) > 18:
            message = f"{what} must be a whole number, and this is {shortened(token)}"
            raise ModelError(message, self._place(token))
        return int(token)

    def names(self, tokens: list[Token]) -> list[Name]:
        return [
            name
            for token in tokens
            for name in (self._expand(token) if token.type == "RANGE" else [self._name(token)])
        ]

    # Formulas

    def reference(self, parts: Parts) -> Name:
        return self._name(parts[0])

    def in_state(self, parts: Parts) -> InState:
        return InState(self._name(parts[0]), self._name(parts[1]), place=self._place(parts[0]))

    def any_of(self, parts: Parts) -> Input:
        return _joined("or", parts)

    def odd_of(self, parts: Parts) -> Input:
        return _joined("xor", parts)

    def all_of(self, parts: Parts) -> Input:
        return _joined("and", parts)

    def negated(self, parts: Parts) -> Formula:
        return Formula("not", [parts[1]], place=self._place(parts[0]))

    def inputs(self, parts: Parts) -> Parts:
        return parts

    def _formulas(self, parts: Parts) -> list[Input]:
        found: list[Input] = []
        for part in parts:
            if not isinstance(part, Token):
                found.append(part)
            elif part.type == "RANGE":
                found += self._expand(part)
            else:
                fix = f"for a vote write {part} of (…); for a probability, define an event"
                raise ModelError("a number cannot be a gate's input", self._place(part), fix)
        return found

    def connective(self, parts: Parts) -> Formula:
        (word, inputs), place = parts, self._place(parts[0])
        kind, k = word.lower(), None
        if kind not in _CONNECTIVES:
            fix = choose_from(kind, _CONNECTIVES)
            if kind in ("exactly", "needs", "of"):
                fix = f"write {'' if kind == 'of' else f'{kind} '}2 of (A, B, C)"
            elif re.search(rf"(?i:component) +{re.escape(word)}\b", self.layout.mask):
                fix = f"a component needs a use: write use A = {self._text(word)}(…), and A here"
            raise ModelError(f"there is no gate named {self._text(word)}", place, fix)
        if kind == "atleast":
            if not (inputs and getattr(inputs[0], "type", None) == "NUMBER"):
                fix = "write atleast(2, A, B, C); k cannot be a parameter or an argument"
                raise ModelError("atleast lacks its k", place, fix)
            k = self._whole(inputs.pop(0))
        return Formula(kind, self._formulas(inputs), k, place=place)

    def vote(self, parts: Parts) -> Formula:
        word, k, inputs = parts
        kind, place = (word or "atleast").lower(), self._place(word or k)
        if kind not in ("atleast", "needs", "exactly"):
            fix = "write 2 of (…), needs 2 of (…) or exactly 2 of (…)"
            raise ModelError(f"{self._text(word)} cannot stand before a vote", place, fix)
        return Formula(kind, self._formulas(inputs), self._whole(k), place=place)

    # Expressions

    def number(self, parts: Parts) -> Number:
        digits, unit = parts
        numeral = digits
        if digits.strip("0123456789.eE+-"):
            numeral = powers.with_e(f"{digits} {'unit' * bool(unit)}").partition(" ")[0]
        end = self._at(digits) + len(digits)
        if "d" in numeral.lower() or _FORTRAN.match(self.layout.mask, end):
            fix = "write an exponent with e, as in 1.0e+3; for days, put spaces around the sign"
            raise ModelError("this D may be an exponent or a day", self._place(digits), fix)
        if underflows(numeral):
            message = "this number is too small to be told from 0"
            raise ModelError(message, self._place(digits), "the smallest is about 1e-308")
        return Number(float(numeral), unit and self._text(unit), place=self._place(digits))

    def word(self, parts: Parts) -> Expression:
        name = self._name(parts[0])
        return Number(1.0, str(name), place=name.place) if units.unit_named(parts[0]) else name

    def sign(self, parts: Parts) -> Expression:
        return Call("neg", parts[1:], place=self._place(parts[0])) if parts[0] == "-" else parts[1]

    def power(self, parts: Parts) -> Expression:
        base = parts[0]
        if isinstance(base, Number) and _TIMES_TEN.match(base.unit or ""):
            message = "this power of ten needs a whole exponent"
            raise ModelError(message, base.place, "otherwise multiply, as in 2 * 10^-3.5")
        if isinstance(base, Number) and base.unit and base.value != 1:
            written = f"{number_text(base.value)}/{base.unit}"
            fix = f"write a rate as {written}; to raise both number and unit, name them as a param"
            if not units.unit_after_number(base.unit):
                raise ModelError(f"{base.unit} is not a unit", base.place)
            message = "it is not clear whether this power is of the unit alone"
            raise ModelError(message, base.place, fix)
        return Call("^", parts, place=place_of(parts[0]))

    def chain(self, parts: Parts) -> Expression:
        """`a + b + c - d`: each run of one operator is one call, from the left."""
        result: Expression = parts[0]
        for mark, run in groupby(zip(parts[1::2], parts[2::2]), key=lambda pair: str(pair[0])):
            operands = [result, *(operand for _, operand in run)]
            result = Call(mark, operands, place=place_of(parts[0]))
        return result

    def named(self, parts: Parts) -> tuple[Name, Expression]:
        return self._name(parts[0]), parts[1]

    def uncertain(self, parts: Parts) -> Call:
        return Call("~", parts[1:], place=self._place(parts[0]))

    def until(self, parts: Parts) -> Call:
        return Call("until", parts, place=place_of(parts[0]))

    def arguments(self, parts: Parts) -> Parts:
        return parts

    def call(self, parts: Parts) -> Call:
        function, arguments = self._text(parts[0]).lower(), parts[1][::2]
        for before, comma in zip(arguments, parts[1][1::2]):
            after_name = isinstance(before, tuple)
            commas.check(self.layout, self._at(comma), function, len(arguments), after_name)
        positional: list[Expression] = []
        named: dict[str, Expression] = {}
        for argument in arguments:
            if isinstance(argument, tuple):
                name, value = argument
                if name.lower() in named:
                    raise ModelError(f"{name} is given twice", name.place, "remove one")
                named[name.lower()] = value
            elif named:
                message = "an argument by position cannot follow one by name"
                raise ModelError(message, place_of(argument), "name this one too")
            else:
                positional.append(argument)
        return Call(function, positional, named, place=self._place(parts[0]))


def _joined(kind: str, inputs: list[Input]) -> Input:
    return Formula(kind, inputs, place=place_of(inputs[0]))
