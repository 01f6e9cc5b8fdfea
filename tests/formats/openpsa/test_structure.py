"""Connectives, private names, several files, and what is refused."""

import itertools
import math

import pytest

import faulttree
from tests.support.models import close
from tests.support.openpsa import HAS_SCRAM, event, gate, parameter, refs, scram, tree, x

CHANCES = {"A": 0.1, "B": 0.2, "C": 0.4}
EVENTS = [event(*pair) for pair in CHANCES.items()]
A, B, C = refs(*CHANCES)
XI = {"xmlns:xi": "http://www.w3.org/2001/XInclude"}


def probability(*paths, top=None):
    return faulttree.analyze(faulttree.load(*paths), top).probability()


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (x("iff", A, B), lambda a, b, c: a == b),
        (x("iff", A, B, C), lambda a, b, c: (a == b) == c),
        (x("imply", A, x("nor", B, C)), lambda a, b, c: not a or not (b or c)),
        (x("nand", A, x("xor", B, C)), lambda a, b, c: not (a and b != c)),
        (x("and", A, x("constant", value="true")), lambda a, b, c: a),
        *(
            (
                x("cardinality", A, B, x("not", C), min=low, max=high),
                lambda a, b, c, low=low, high=high: low <= a + b + (not c) <= high,
            )
            for low, high in [(0, 0), (0, 1), (1, 2), (2, 2), (2, 3), (0, 3), (1, 9)]
        ),
    ],
)
def test_connectives(save, formula, holds):
    expected = sum(
        math.prod(p if state else 1 - p for p, state in zip(CHANCES.values(), states))
        for states in itertools.product([False, True], repeat=3)
        if holds(*states)
    )
    faulttree.save(faulttree.load(save("a.xml", tree(gate("T", formula), *EVENTS))), "b.ft")
    assert [probability("a.xml"), probability("b.ft")] == close([expected] * 2)


def test_private_names_hide_public_ones(save):
    def train(name, chance):
        own = event("A", x("parameter", name="p")), parameter("p", chance)
        return x("define-component", gate("G", x("or", A, B)), *own, name=name, role="private")

    top = gate("T", x("and", *refs("One.G", "FT.Two.G"), A))
    save("a.xml", tree(top, train("One", 0.5), train("Two", 0.25), *EVENTS[:2]))
    expected = 0.1 * (0.2 + 0.8 * 0.5 * 0.25)
    assert probability("a.xml") == close(expected)
    assert not HAS_SCRAM or scram("a.xml") == close({"T": expected})


def test_path_into_another_file(save):
    save("a.xml", tree(gate("T", x("and", *refs("Other.A"), A)), EVENTS[0]))
    save("b.xml", tree(event("A", 0.5, role="private"), name="Other"))
    assert probability("a.xml", "b.xml") == close(0.05)


def test_parameter_may_share_a_name_with_an_event(save):
    save("a.xml", tree(gate("T", A), event("A", x("parameter", name="A")), parameter("A", 0.3)))
    assert probability("a.xml") == 0.3


def test_include_is_relative_and_read_once(save):
    back = x("xi:include", href="../a.xml", **XI)
    save("my data/b.xml", x("opsa-mef", x("model-data", *EVENTS[:2]), back))
    save("a.xml", tree(gate("T", x("and", A, B)), x("xi:include", href="my%20data/b.xml", **XI)))
    assert probability("a.xml") == close(0.02)


def test_an_unfinished_event_tree_leaves_the_fault_trees(save):
    text = tree(gate("T", A), EVENTS[0]).replace("</opsa", '<define-event-tree name="E"/></opsa')
    assert "E has no <initial-state>" in str(faulttree.load(save("a.xml", text)).warnings[0])


def test_mission_of_a_later_file_gets_a_warning(save):
    model = faulttree.load(save("a.xml", tree(gate("T", A))), save("b.ft", "event A; mission 5"))
    assert "first file's mission" in str(model.warnings[0])


@pytest.mark.parametrize(
    ("part", "named"),
    [
        (x("define-extern-library", name="S"), "external functions"),
        (x("xi:include", href="https://example.invalid/a.xml", **XI), "local file"),
        (x("xi:include", href="b.xml", parse="text", **XI), "not supported"),
        (x("xi:include", href="b.xml", xpointer="element(/1/2)", **XI), "not supported"),
        (x("xi:include", href="b.xml", **XI) + event("P", 0.1, role="private"), "private names"),
        (x("xi:include", href="none.xml", **XI), "cannot find"),
        (gate("G", x("cardinality", A, min=2, max=3)), "above its max"),
        (parameter("p", 1, unit="days"), "not a unit"),
    ],
)
def test_refusals(save, part, named):
    save("b.xml", x("opsa-mef"))
    with pytest.raises(faulttree.ModelError, match=named):
        faulttree.load(save("a.xml", tree(gate("T", A), EVENTS[0], part)))


def test_entities_are_refused(save):
    text = '<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + tree(gate("T", A), event("A", "&p;"))
    with pytest.raises(faulttree.ModelError, match="entities"):
        faulttree.load(save("a.xml", text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1", "cp1252"])
def test_encodings(save, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n'
    text = declaration + tree(gate("Dépôt", A), EVENTS[0])
    assert faulttree.load(save("a.xml", text.encode(encoding))).top_events == ("Dépôt",)
