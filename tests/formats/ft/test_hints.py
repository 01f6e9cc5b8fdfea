"""A hint is right or absent."""

import random
import re

import pytest

import faulttree
from faulttree import ModelError
from tests.support.models import EXAMPLES


def fix_for(text):
    with pytest.raises(ModelError) as caught:
        faulttree.parse(text)
    return caught.value.fix or ""


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("top T = 2 out of 3 (A, B, C)", "needs 2 of (…) if that many must work"),
        ("top T = 1oo2(A, B)", "needs 1 of"),
        ("top T = 2 out of (A, B, C)", "needs 2 of"),
        ("top T = 2 out of 3", "needs 2 of"),
        ("top T = A + B * C", "or for +, and write and for *"),
        ("top T = A and\nevent D = 0.1", "line before"),
        ("gate G = 0.004", "write event"),
        ("event D = 2×10-3", "e-3"),
        ("event D = 2x10-3", "power of ten"),
        ("event D = exponential(1e -3/h)", "no space"),
        ("event D = repairable(weibull(2, 5000), mttr = 10)", "write repairable("),
        ("event D = repairable(mttf = 1 year, tmtr = 2 h)", "did you mean mttr?"),
        ("event D = exponential(1/yaer)", "did you mean years?"),
        ("param p = lognormal(mean = 1, ef = 3)", "~ lognormal"),
        ("unit km\nevent D = 1 2", "1e-6/km"),
    ],
)
def test_a_known_slip_gets_its_hint(line, hint):
    assert hint in fix_for(f"{line}\nevent A, B, C = 0.1")


@pytest.mark.parametrize(
    ("line", "wrong"),
    [
        ('top T "label" 2 of (A, B)', "backticks"),
        ("ccf G beta(0.1) of (A, B)", "backticks"),
        ("top T = or(A[1..3)", "only in a list"),
        ("top T = 2 +f (A, B)", "or for +"),
        ("mission 1000 1000 h", "without spaces"),
        ('\n\nevent D E"" = 0.1 0.2', "line before"),
        ('title title "x"', "line before"),
        ("top T = Pump1 or Pump2\nevent Pump1 = 0.1", "did you mean"),
    ],
)
def test_a_hint_that_would_not_help_is_absent(line, wrong):
    assert wrong not in fix_for(f"{line}\nevent A, B = 0.1")


def test_a_suggested_spelling_mends_the_model():
    """Keywords, laws, arguments and units are mistyped, and the suggestion is applied."""
    rng, applied = random.Random(1), 0
    texts = [path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.ft"))]
    for _ in range(200):
        text = re.sub(r'"[^"\n]*"|#.*', lambda m: '""' * (m[0][0] == '"'), rng.choice(texts))
        names = re.findall(r"param (\w+)", text)
        found = rng.choice([m for m in re.finditer(r"\b[a-z_]{4,}\b", text) if m[0] not in names])
        word, n = found[0], rng.randrange(len(found[0]) - 1)
        typed = word[:n] + rng.choice(["", word[n] * 2, "q"]) + word[n + 1 :]
        before, after = text[: found.start()], text[found.end() :]
        try:
            faulttree.parse(before + typed + after)
        except ModelError as error:
            if suggested := re.fullmatch(r"did you mean (\w+)\?", error.fix or ""):
                faulttree.parse(before + suggested[1] + after)
                applied += 1
    assert applied > 100
