"""The slips that a newcomer makes in an event tree, and the advice for each."""

import pytest

import faulttree

TREE = "eventtree T from I {\n  S1 : not A -> Safe\n  S2 : A -> Fire\n}\n"


def parsed(text):
    return faulttree.parse(f"event A = 0.1\ninitiator I = 1/year\n{text}")


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ("S1 :", "S1 =", "a colon follows"),
        ("S1 :", "S1", "colon after the row's name: S1"),
        ("S1 :", "", "start each row with a name"),
        (": A", ": A and A", "commas stand between"),
        (": A", ": A or A", "define a gate"),
        ("not A", "/A", "write not"),
        ("->", "=>", "arrow as ->"),
        ("->", "→", "arrow as ->"),
        ("Safe", "Safe,", "without a comma"),
        ("Safe", "No harm", "backticks"),
        ("Safe", '"No harm"', "backticks"),
        ("Safe", 'Safe "Fine"', "after the row's name"),
        ("from I", "from I with H", "with H = true"),
        ("T from", "from", "needs a name"),
        ("eventtree", "event tree", "one word"),
        ("from I", "from A", "A is an event"),
        ("A", "I", "leave it out of the rows"),
        ("}", "}\ntop Fire", "--top Fire"),
        ("}", "}\nrequire Fire < 1e-4/year", "frequency(Fire)"),
        ("}", "}\nrequire frequency(Fier) < 1e-4/year", "did you mean Fire?"),
        ("}", "}\ninitiator J = exponential(1/year)", "the rate alone"),
        ("}", "}\nS3 : A -> Fire", "between { and }"),
    ],
)
def test_advice(right, wrong, advice):
    with pytest.raises(faulttree.ModelError) as caught:
        parsed(TREE.replace(right, wrong))
    assert advice in caught.value.fix


def test_misspelt_endings_are_warned_of():
    (warning,) = parsed(TREE.replace("Safe", "fire")).warnings
    assert "Fire and fire are two end states" in warning.message
    (warning,) = parsed(TREE + "eventtree Fires { E1 : A; E2 : not A }").warnings
    assert "is the end state Fire meant to be Fires?" in warning.fix
