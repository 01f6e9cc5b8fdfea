"""What is wrong with an event tree is said with its place and fix."""

import pytest

import faulttree
from faulttree.checking.system import checked
from tests.support.models import close, error_of, warnings_of

HEAD = "initiator I = 1/year\nevent A, B = 0.1; house H = false\n"
ROWS = "{ S1 : not A; S2 : A -> Harm }"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("eventtree T from I { S1 : not A; S2 : A, B }", "no row for the path A, not B"),
        ("eventtree T from I { S1 : not A; S2 : A; S3 : A, B }", "S2 and S3 overlap"),
        ("eventtree T from I { S1 : A, B; S2 : A }", "S1 and S2 overlap"),
        ("eventtree T from I { S1 : A; S2 : A }", "S1 and S2 overlap"),
        ("eventtree T from I { S1 : A; S2 : not B }", "S1 and S2 clash"),
        ("eventtree T from I { S1 : A; S1 : not A }", "two rows named S1"),
        ("eventtree T from I { }", "no rows"),
        ("eventtree T from I { S1 : not Al; S2 : Al }", "Al is not defined"),
        ("eventtree T from I { S1 : not A; S2 : A -> T }", "ring: T -> T"),
        ("eventtree T from I { S1 : not A; S2 : A -> B }", "same name as the event B"),
        (f"eventtree A from I {ROWS}", "same name as the event A"),
        (f"eventtree T from J {ROWS}", "no initiator named J"),
        (f"eventtree T from I {ROWS}; eventtree U from I {ROWS}", "already starts T"),
        (f"eventtree T from I {ROWS}; eventtree T {ROWS}", "defined twice"),
        (f"eventtree T from I with B = true {ROWS}", "B is no house event"),
        (f"eventtree T from I with H = 1x {ROWS}", "cannot stand here"),
        (f"eventtree T from I {ROWS}; require mttf(Harm) > 1", "frequency(Harm)"),
        (f"eventtree T from I {ROWS}; require frequency(Hurm) < 1", "Hurm is not defined"),
        (f"eventtree T from I, J {ROWS}; initiator J = 1; require Harm < 1", "several initiators"),
        (f"eventtree T from I with H = true {ROWS}; fdep H -> (A)", "part-way"),
        ("initiator J = 10 years; top A", "a time, where the frequency belongs"),
        ("initiator J = -1; top A", "0 or more"),
    ],
)
def test_errors(text, words):
    error = error_of(HEAD + text)
    assert words in str(error) and error.place.line == 3


def test_a_misspelt_transfer_is_noticed():
    text = f"{HEAD}eventtree T from I {{ S1 : not B; S2 : B -> Nxt }}; eventtree Next {ROWS}"
    assert "no initiator leads to Next" in warnings_of(text)


def test_settings_that_no_longer_matter_do_not_multiply_the_ways():
    """Each stage reaches the next by two ways, one of which sets a house event of its own."""
    lines = ["initiator I = 1/year", "event A[0..39], B[0..39] = 0.5", "house H[0..39] = false"]
    for n in range(40):
        lines += [
            f"gate G{n} = H{n} and B{n}",
            f"eventtree T{n} {'' if n else 'from I'} {{1: not A{n} -> T{n + 1}; 2: A{n} -> U{n}}}",
            f"eventtree U{n} with H{n} = true {{ 1 : not G{n} -> T{n + 1}; 2 : G{n} -> Harm }}",
        ]
    model = faulttree.parse("unit years\n" + "\n".join(lines))
    assert len(checked(model).with_sequences.gates) < 20 * 40
    assert faulttree.summarize(model).to_dict()["end_states"]["T40"]["frequency"] == close(0.75**40)


@pytest.mark.parametrize(
    ("head", "warns"),
    [
        ("initiator I = 0.1", True),
        ("initiator I ~ lognormal(mean = 0.1, ef = 3)", True),
        ("initiator I = 5%", True),
        ("initiator I = 0.1/year; require frequency(Harm) < 1e-4", True),
        ("initiator I = 0.1/h; require frequency(Harm) < 1e-4/year; require Harm < 0.2", False),
        ("unit hours; initiator I = 0.1", False),
        ("param f = 0.1/year; initiator I = 2 * f", False),
    ],
)
def test_a_rate_with_no_unit_gets_a_warning(head, warns):
    said = warnings_of(f"{head}\nevent A = 0.1\neventtree T from I {ROWS}")
    assert ("is per hour" in said) == warns
