"""F(t) as a sum of exponentials. It is for reading: in floating point it cancels badly."""

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context, Inexact
from fractions import Fraction
from itertools import product
from typing import NamedTuple, NoReturn

import numpy as np

from faulttree import budget
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.document.blocks import Block, Column, Heading, Table, Working
from faulttree.document.numbers import unit_word
from faulttree.errors import NotDefinedError
from faulttree.laws.multistate import Conditional, Multistate
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.exponential_sums import Terms

_MOST_WORK = 300_000  # products of two terms
_MOST_CASES = 500
_MOST_NODES = 100_000
_MOST_DIGITS, _MOST_ZEROS = 40, 15  # that are written out


class Term(NamedTuple):
    """coefficient·t^power·exp(−rate·t)"""

    coefficient: Fraction
    power: int
    rate: Fraction


@dataclass(frozen=True)
class ClosedForm:
    """`terms` go by rising rate, and then power."""

    terms: tuple[Term, ...]

    @property
    def text(self) -> str:
        return self._written("−", _plain_number, "t^{}", "e^({})", "·")

    @property
    def latex(self) -> str:
        return self._written("-", _latex_number, "t^{{{}}}", "e^{{{}}}", r"\,")

    def __str__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"

    def _written(
        self, minus: str, number: Callable[[Fraction], str], raised: str, decay: str, gap: str
    ) -> str:
        text = ""
        for coefficient, power, rate in self.terms:
            factors = ["t" if power == 1 else raised.format(power)] * (power > 0)
            factors += [decay.format(f"{minus}{number(rate) * (rate != 1)}t")] * (rate > 0)
            size = number(abs(coefficient)) * (abs(coefficient) != 1 or not factors)
            sign = f" {minus} " if coefficient < 0 else " + "
            text += (sign if text else minus * (coefficient < 0)) + size + gap.join(factors)
        return f"F(t) = {text or 0}"


def _decimal(value: Fraction, dots: str, scaled: str) -> str | None:
    """All its digits if they end, or None for a short fraction. A long number is cut short."""
    context = Context(_MOST_DIGITS, ROUND_DOWN)
    digits = context.divide(value.numerator, value.denominator)
    is_cut, power = context.flags[Inexact], digits.adjusted()
    if is_cut and max(value.numerator, value.denominator) < 10**_MOST_DIGITS:
        return None
    if -_MOST_ZEROS <= power < _MOST_DIGITS:
        return f"{digits:f}{dots * is_cut}"
    return scaled.format(f"{context.scaleb(digits, -power):f}{dots * is_cut}", power)


def _plain_number(value: Fraction) -> str:
    return _decimal(value, "…", "({}×10^{})") or f"({value})"


def _latex_number(value: Fraction) -> str:
    decimal = _decimal(value, r"\ldots{}", r"{}\times10^{{{}}}")
    return decimal or rf"\frac{{{value.numerator}}}{{{value.denominator}}}"


def closed_form(structure: StructureFunction) -> ClosedForm:
    structure = structure.folded
    if not structure.timed:
        terms = sums.added(
            {},
            sums.ONE,
            sums.rational(float(structure.chances(np.zeros(1)).true[0])),
        )
    else:
        for key in structure.timed:  # before any BDD is built
            if not isinstance(key, Choice):
                _terms_of(structure, key)
        terms = _by_classes(structure)
    if not all(1e-308 < abs(coefficient) < 1e308 for coefficient in terms.values()):
        raise NotDefinedError("the closed form has coefficients beyond 1e-308 to 1e308")
    return ClosedForm(tuple(Term(terms[rate, power], power, rate) for rate, power in sorted(terms)))


def _by_classes(structure: StructureFunction) -> Terms:
    """Σ P(state)·F(t | state) over the states of dependent parts, which are no plain events."""
    parts: dict[str, Multistate] = {
        key.part: law.whole
        for key in structure.variables
        if isinstance(key, Choice) and isinstance(law := structure.laws[key], Conditional)
    }
    if math.prod(whole.count for whole in parts.values()) > _MOST_CASES:
        raise sums.too_many_terms()
    shares = {name: whole.terms or _refuse(name) for name, whole in parts.items()}
    total: Terms = {}
    for numbers in product(*(range(whole.count) for whole in parts.values())):
        chosen = dict(zip(parts, numbers))
        case = (
            structure.given(
                {
                    k: k.number == chosen[k.part]
                    for k in structure.variables
                    if isinstance(k, Choice)
                }
            )
            if parts
            else structure
        )
        terms = _expand(case, {key: _terms_of(structure, key) for key in case.circuit.keys})
        for name, number in chosen.items():
            terms = sums.multiplied(terms, shares[name][number])
        total = sums.added(total, terms)
    return total


def _refuse(name: object) -> NoReturn:
    raise NotDefinedError(
        f"there is no closed form, since the law of {name} is not exponential or constant"
    )


def _terms_of(structure: StructureFunction, key: object) -> Terms:
    terms = structure.laws[key].terms()
    return _refuse(key) if terms is None else terms


def _expand(structure: StructureFunction, events: dict[object, Terms]) -> Terms:
    """F = L + p·(H − L) at each node."""
    circuit, work = structure.circuit, 0
    if circuit.size > _MOST_NODES:
        raise sums.too_many_terms()
    nodes: list[Terms] = [{}, *(events[key] for key in circuit.keys)]

    def terms_of(literal: int) -> Terms:
        return sums.added(sums.ONE, nodes[literal >> 1], -1) if literal & 1 else nodes[literal >> 1]

    for node in range(circuit.first_decision, circuit.size):
        test, low = terms_of(circuit.test[circuit.position[node]]), terms_of(circuit.low[node])
        gap = sums.added(terms_of(circuit.high[node]), low, -1)
        work += len(test) * len(gap) + len(low)
        if work > _MOST_WORK:
            raise sums.too_many_terms()
        budget.check()
        nodes.append(sums.added(low, sums.multiplied(test, gap)))
    return terms_of(circuit.roots[0])


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    found = closed_form(top.structure)
    terms = [
        {"coefficient": float(term.coefficient), "power": term.power, "rate": float(term.rate)}
        for term in found.terms
    ]
    result["formula"] = {"text": found.text, "latex": found.latex, "terms": terms}


def _table(result: Result) -> Table:
    return Table([Column(key) for key in Term._fields], (result["formula"] or {}).get("terms", ()))


def _details(result: Result) -> Iterator[Block]:
    found = result["formula"]
    lines = textwrap.wrap(found["text"], 92, subsequent_indent=" " * 7, break_long_words=False)
    yield Heading(3, "Closed form", f"t in {unit_word(result.unit)}")
    yield Working([*lines, "", f"LaTeX: {found['latex']}"])


SECTION = Section("formula", ("formula",), _fill, _table, details=_details)
