import math
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

import faulttree
from tests.support.causes import varied_tree
from tests.support.models import EXAMPLES, analysis_of, close
from tests.support.truth import TruthTable


def value_of(formula, t):
    def decimal(fraction):
        return Decimal(fraction.numerator) / fraction.denominator

    with localcontext(prec=60):
        terms = (decimal(c * t**k) * decimal(-rate * t).exp() for c, k, rate in formula.terms)
        return float(sum(terms))


@pytest.mark.parametrize("seed", range(24))
def test_against_brute_force(seed):
    tree = varied_tree(seed)
    tree.rates = {name: round(rate, 1) for name, rate in tree.rates.items()}
    formula, table = analysis_of(tree.text).formula(), TruthTable(tree)
    for t in (Fraction(1, 100), Fraction(2)):
        assert value_of(formula, t) == close(table.probability(float(t)))
    keys = [(term.rate, term.power) for term in formula.terms]
    assert keys == sorted(set(keys))


def test_two_processors_and_three_memories():
    """1 − (2x − x²)(3y − 3y² + y³), with x and y the reliabilities."""
    formula = faulttree.analyze(faulttree.load(EXAMPLES / "shared_memories.ft")).formula()
    expected = {
        Fraction(139 * i + 764 * j, 10**5): -a * b
        for i, a in ((1, 2), (2, -1))
        for j, b in ((1, 3), (2, -3), (3, 1))
    }
    assert {term.rate: term.coefficient for term in formula.terms} == {0: 1} | expected


@pytest.mark.parametrize(
    ("law", "text", "latex"),
    [
        ("exponential(0.5)", "1 − 0.9e^(−0.5t)", "1 - 0.9e^{-0.5t}"),
        ("exponential(mttf = 3)", "1 − 0.9e^(−(1/3)t)", r"1 - 0.9e^{-\frac{1}{3}t}"),
        ("erlang(2, 1)", "1 − 0.9e^(−t) − 0.9t·e^(−t)", r"1 - 0.9e^{-t} - 0.9t\,e^{-t}"),
        ("exponential(2e-30)", "1 − 0.9e^(−(2×10^-30)t)", r"1 - 0.9e^{-2\times10^{-30}t}"),
        ("0.5", "0.55", "0.55"),
    ],
)
def test_text_and_latex(law, text, latex):
    formula = analysis_of(f"top T = A or C; event A = {law}; event C = 0.1").formula()
    assert (formula.text, formula.latex) == (f"F(t) = {text}", f"F(t) = {latex}")


def test_coefficient_of_thousands_of_digits_is_shown_cut_short():
    text = "top T = or(A, C[1..600]); event A = exponential(2); event C[1..600] = 1.234567e-4"
    formula = analysis_of(text).formula()
    assert formula.terms[1].coefficient == -((1 - Fraction("1.234567e-4")) ** 600)
    shown, rest = formula.text.removeprefix("F(t) = 1 − ").split("…")
    assert (float(shown), rest) == (close(math.exp(600 * math.log1p(-1.234567e-4))), "e^(−2t)")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("top A; event A = weibull(2, 10)", "law of A"),
        ("top A; event A = erlang(5000, 1)", "limit"),
        ("top A; event A = erlang(200, 1e-3)", "coefficients"),
        (
            "top T = and(E[0..29])\n"
            + "\n".join(f"event E{i} = exponential({2**i})" for i in range(30)),
            "limit",
        ),
    ],
)
def test_refusal(text, reason, run):
    outcome = run("analyze - --show formula", text)
    assert outcome.exit_code == 2
    assert reason in outcome.stderr
