"""Sequences and end states as tops, against a walk through every state of the events."""

import csv
import io
import json
import math
from itertools import combinations

import numpy as np
import pytest

import faulttree
from faulttree import Event, EventTree, Initiator, Model, ModelError, NotDefinedError, Row
from tests.support.event_trees import EVENTS, RandomEventTrees
from tests.support.models import close

TWO = """
unit years
initiator I = 2
initiator J = 0.5
event A = exponential(0.1)
event B = 0.2
eventtree T from I { S1 : not A -> Safe; S2 "Late" : A, not B -> Safe; S3 : A, B -> Harm }
eventtree U from J { S1 : not B -> Safe; S2 : B -> Harm }
"""
SUBSETS = [set(s) for n in range(len(EVENTS) + 1) for s in combinations(EVENTS, n)]


def frequency(trees, name, chances=None):
    rates = trees.initiators.items()
    return sum(rate * trees.probabilities(i, chances)[name] for i, (rate, _) in rates)


def minimal(trees, initiator, name):
    leading = [s for s in SUBSETS if name in trees.outcome(initiator, s)]
    return [s for s in leading if not any(other < s for other in leading)]


@pytest.mark.parametrize("seed", range(12))
def test_against_brute_force(seed):
    trees = RandomEventTrees(seed)
    model, rates = faulttree.parse(trees.text), {i: f for i, (f, _) in trees.initiators.items()}
    possible = sorted({n for i in rates for n in trees.probabilities(i) if n})
    for name in {*possible[:2], possible[-1]}:
        analysis, total = faulttree.analyze(model, name), frequency(trees, name)
        assert analysis.frequency() == close(total)
        sets = {i: minimal(trees, i, name) for i in rates}
        expected = {
            (i, tuple(sorted(s))): rates[i] * math.prod(trees.chances[e] for e in s)
            for i in rates
            for s in sets[i]
        }
        listed = list(analysis.cut_sets())
        assert {(s.initiator, s.events): s.frequency for s in listed} == pytest.approx(expected)
        assert [s.frequency for s in listed] == close(sorted(expected.values(), reverse=True))
        assert analysis.cut_sets().count == len(expected)
        for event, row in analysis.importance().items():
            one, zero = (frequency(trees, name, {event: p}) for p in (1.0, 0.0))
            union = sum(
                rates[i] * weight
                for i in rates
                for failed, weight in trees.states()
                if any(event in s and s <= failed for s in sets[i])
            )
            found = row.birnbaum, row.raw, row.fussell_vesely
            assert found == pytest.approx((one - zero, one / total, union / total), abs=1e-12)
        changed = analysis.what_if(E0=0.9).frequency()
        assert changed == close(frequency(trees, name, {"E0": 0.9}))


def test_an_alternative_rules_out_its_rival_after_every_initiator():
    text = TWO.replace("exponential(0.1)", "0.3") + "exclusive (A, B)"
    text = text.replace('S2 "Late" : A, not B -> Safe; S3 : A, B', "S2 : A")
    rows = faulttree.analyze(faulttree.parse(text), "Harm").importance()
    total = 2 * 0.3 + 0.5 * 0.2
    assert (rows["A"].raw, rows["B"].raw) == close((2 / total, 0.5 / total))
    assert rows["A"].rrw == close(total / (0.5 * 0.2 / 0.7))


@pytest.mark.parametrize("more", ["", "event C = exponential(1)\nfdep C -> (A)"])
def test_one_trial_has_one_sample_for_all_initiators(more):
    text = TWO.replace("I = 2", "I = f").replace("J = 0.5", "J = 4 - f")
    text = text.replace("U from J { S1 : not B -> Safe; S2 : B -> Harm }", "Z { S : A; R : not A }")
    model = faulttree.parse(f"{text.replace('from I', 'from I, J')}param f ~ uniform(1, 3)\n{more}")
    found = faulttree.analyze(model, "Harm").uncertainty(1.0, samples=20)
    assert list(found.values) == close([4 * 0.2 * -math.expm1(-1.1 if more else -0.1)] * 20)


def test_curves_and_what_does_not_apply():
    model, t = faulttree.parse(TWO), np.array([0.0, 1, 5])
    harm, late = faulttree.analyze(model, "Harm"), faulttree.analyze(model, "T.S2")
    failed = -np.expm1(-0.1 * t)
    assert list(harm.frequency(t)) == close(list(0.4 * failed + 0.1))
    assert list(late.probability(t)) == close(list(0.8 * failed))
    assert late.gates(5) == {"T.S2": close(0.8 * failed[2])}
    with pytest.raises(NotDefinedError, match="several initiators"):
        harm.probability(1)
    for question in (late.mttf, late.availability, lambda: late.reliability(1)):
        with pytest.raises(NotDefinedError, match="outcome of an event tree"):
            question()
    (result,) = faulttree.summarize(model, "Harm", times=t, show="all").to_dict()["results"]
    assert result["curve"]["frequency"] == close(list(0.4 * failed + 0.1))
    assert [result[key] for key in ("probability", "reliability", "mttf")] == [None] * 3


def test_with_no_frequency_the_probability_is_measured():
    model = faulttree.parse(TWO.replace("J = 0.5", "J"))
    assert faulttree.analyze(model, "U.S2").importance()["B"].birnbaum == 1
    with pytest.raises(NotDefinedError, match="J has no frequency"):
        faulttree.analyze(model, "Harm").importance(1)
    assert [s.frequency for s in faulttree.analyze(model, "Harm").cut_sets(0)] == [None, 0]


def test_an_open_order_gives_bounds_on_the_frequency():
    text = """
    unit years; mission 1
    initiator I, J = 2
    event A, B, P = exponential(1)
    fdep P -> (A, B)
    gate G = pand(A, B)
    eventtree T from I, J { S1 : not G; S2 : G -> Harm }
    """
    model = faulttree.parse(text)
    (gate,) = faulttree.summarize(model, "G").to_dict()["results"]
    (harm,) = faulttree.summarize(model, "Harm").to_dict()["results"]
    assert harm["frequency"] == close(4 * gate["probability"])
    assert harm["lower_frequency"] == close(4 * gate["bounds"]["lower"])
    assert not harm["exact"]
    with pytest.raises(NotDefinedError, match="bounds"):
        faulttree.sequences(model)


def test_command_line(save, run):
    save(
        "m.ft", TWO.replace("unit years", "").replace("= 2", "= 2/year").replace("0.5", "0.5/year")
    )
    text = run("analyze m.ft -t 0 --top Harm --top T.S2 --top B --plot p.svg").stdout
    assert "0.1 per year" in text and "Late" in text and " after " not in text
    table = run("analyze m.ft -t 0 --top B --top Harm --show cut-sets --format csv").stdout
    rows = [(r["top"], r["initiator"], r["events"]) for r in csv.DictReader(io.StringIO(table))]
    assert rows == [("B", "", "B"), ("Harm", "J", "B"), ("Harm", "I", "A, B")]
    assert "= 0.1 per year" in run("explain m.ft -t 0 --top Harm").stdout
    assert "T.S2 = A and not B" in run("explain m.ft -t 1 --top T.S2").stdout
    assert run("draw m.ft -t 1 --top Harm --top A -o t.svg").exit_code == 0
    assert "has no MTTF" in run("analyze m.ft --top Harm --show mttf").stderr
    assert "did you mean T.S3?" in run("analyze m.ft --top S3").stderr


def test_requirements_count_whatever_the_top(save, run):
    save("m.ft", TWO + "mission 0\nrequire frequency(Harm) < 0.05")
    for top in ("Harm", "Safe", "A"):
        outcome = run(f"analyze m.ft --top {top}")
        assert (outcome.exit_code, outcome.stdout.count("NOT MET")) == (1, 1)
    (result,) = json.loads(run("analyze m.ft --top Harm --format json").stdout)["results"]
    assert [(found["value"], found["met"]) for found in result["requirements"]] == [(0.1, False)]


def test_built_in_code_and_shown_in_a_notebook():
    rows = [Row("S1", [("A", False)]), Row("S2", [["A", np.True_]], "Harm")]
    model = Model(
        [Event("A", 0.1)], initiators=[Initiator("I", 3)], event_trees=[EventTree("T", rows, "I")]
    )
    found = faulttree.sequences(model)
    assert found.end_states == {"Harm": close(0.3)}
    assert found.initiators["I"]["T.S1"][:3] == (close(0.9), close(2.7), None)
    assert "T.S2" in found._repr_html_()
    assert "Frequency" in faulttree.analyze(model, "Harm")._repr_html_()


@pytest.mark.parametrize(
    "make",
    [
        lambda: Row("S", ["A"]),
        lambda: Row("S", None),
        lambda: Row("S", [("A", "yes")]),
        lambda: Row("S", [("A", True)], 3),
        lambda: EventTree("T", [("S", [])]),
        lambda: EventTree("T", [], [Initiator("I")]),
        lambda: EventTree("T", [], houses={"H": "on"}),
        lambda: Model([], initiators=["I"]),
        lambda: Model([], event_trees=["T"]),
        lambda: Model([Initiator("I", 1)]),
    ],
)
def test_wrong_types_are_model_errors(make):
    with pytest.raises(ModelError):
        make()


def test_initiators_share_the_events_of_a_fork_with_numbers(save):
    tree = """<opsa-mef>
    <define-initiating-event name="I" event-tree="T"/>
    <define-initiating-event name="J" event-tree="T"/>
    <define-event-tree name="T">
      <define-functional-event name="H"/><define-sequence name="S"/>
      <initial-state><fork functional-event="H"><path state="fails">
        <collect-expression>
          <uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate>
        </collect-expression><sequence name="S"/>
      </path></fork></initial-state>
    </define-event-tree></opsa-mef>"""
    model = faulttree.what_if(faulttree.load(save("t.xml", tree)), I="1/h", J="1/h")
    found = faulttree.analyze(model, "S")
    assert {name: row.criticality for name, row in found.importance().items()} == {"H.fails": 1}
    assert found.uncertainty(samples=2000).sd == close(2 * 0.2 / math.sqrt(12), 0.01)


def test_an_event_that_importance_leaves_out_is_named(save, run):
    save(
        "m.ft",
        f"{TWO.replace('S1 : not B -> Safe; S2 : B', 'S1 : not G; S2 : G')}\n"
        "gate G = spare(A, C); event C = exponential(1)",
    )
    line = "analyze m.ft --top Harm --time 1 --show importance --format json"
    (result,) = json.loads(run(line).stdout)["results"]
    assert set(result["importance"]) == {"B", "G"}
    assert any("importance leaves out A," in note for note in result["notes"])


def test_path_sets_and_formula_are_those_of_the_row_as_a_gate(save, run):
    text = TWO.replace("event B = 0.2", "event B = exponential(0.2); gate Row = A and B")
    save("m.ft", text)
    line = "analyze m.ft --time 1 --show path-sets,formula --format json --top"
    row, gate = (json.loads(run(f"{line} {top}").stdout)["results"][0] for top in ("T.S3", "Row"))
    assert (row["path_sets"], row["formula"]) == (gate["path_sets"], gate["formula"])
    assert {s.events for s in faulttree.analyze(faulttree.parse(text), "T.S3").path_sets()} == {
        ("A",),
        ("B",),
    }
    assert "follows several initiators" in run(f"{line} Harm").stderr
