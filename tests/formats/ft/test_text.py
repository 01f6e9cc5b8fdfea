import pytest

import faulttree
from tests.support.models import close, error_of, probability_of

EVENTS = "\nevent A = 0.1\nevent B = 0.2\nevent C = 0.4\n"


@pytest.mark.parametrize(
    "text",
    [
        "top T = A or B",
        "gate T = A | B",
        "TOP T = A OR B",
        "top T; gate T = Series(A, B);",
        "top T = A or\n B",
        "top T = A\n or B",
        "top T = A # first\n\n // second\n or B",
        "top T =\n A or B",
        "top T = or(\n A, # one\n B,\n)",
        "top\tT\u00a0=\u2003A\u3000or\u202fB",
        'top T "a # b; c // (d" = A or B',
        "top T = !(~A & not B)",
        "top T = atleast(1, A, B)",
        "top T = needs 2 of (A, B)",
    ],
)
def test_ways_to_write_one_gate(text):
    assert probability_of(text + EVENTS) == close(0.28)


@pytest.mark.parametrize(
    ("bare", "bracketed"),
    [
        ("A or B and C", "A or (B and C)"),
        ("not A and B", "(not A) and B"),
        ("A xor B and C", "A xor (B and C)"),
        ("A or B xor C", "A or (B xor C)"),
    ],
)
def test_precedence(bare, bracketed):
    expected = probability_of(f"top T = {bracketed}{EVENTS}")
    assert probability_of(f"top T = {bare}{EVENTS}") == close(expected)


@pytest.mark.parametrize(
    "name",
    [
        *("FAN-2.STOP", "Kühler_1", "насос", "泵", "पंप", "_x", "`and`", "`a#b;c`"),
        *("TOP", "Gate", "event", "of", "needs", "series", "order", "not-ready", "or.1", "e5", "h"),
    ],
)
def test_names(name):
    text = f"top T = {name} and B\nevent {name} = 0.5\nevent B = 0.2"
    assert probability_of(text) == close(0.1)


def test_names_keep_their_case():
    assert probability_of("top T = a and A; event a = 0.5; event A = 0.2") == close(0.1)


def test_range_keeps_its_zeros():
    model = faulttree.parse("event V[08..10] = 0.5; top V[08..10]")
    assert model.top_events == ("V08", "V09", "V10")


@pytest.mark.parametrize(
    ("written", "label"),
    [("“curly”", "curly"), (r'"a 2\" pipe"', 'a 2" pipe'), (r'"C:\new\\"', "C:\\new\\")],
)
def test_labels(written, label):
    assert faulttree.parse(f"top A; event A {written} = 0.1").definitions[0].label == label


def test_unused_gates_are_the_tops():
    model = faulttree.parse(f"gate G = A or B; gate H = G and C; gate K = A and C{EVENTS}")
    assert model.top_events == ("H", "K")


@pytest.mark.parametrize(
    "text",
    ["top T = A or", "top T = (A or B", "top T = A B", 'top T "open = A', "top T = or(A[3..1])"],
)
def test_broken_statement_is_placed(text):
    assert error_of(f"{EVENTS}{text}").place.line == 5
