"""Sequences and end states against brute force and formulas."""

import math

import pytest

import faulttree
from faulttree import budget
from faulttree.analysis.event_trees import sequences
from tests.support.event_trees import RandomEventTrees
from tests.support.models import close

FORK = "initiator I = 2/year\neventtree T from I {\n S1 : not H -> Fine\n S2 : H -> Harm\n}\n"


def report_of(text, **options):
    return faulttree.summarize(faulttree.parse(text), **options).to_dict()


def harm(report):
    return report["initiators"]["I"]["sequences"]["T.S2"]


@pytest.mark.parametrize("seed", range(40))
def test_against_every_state_of_the_events(seed):
    trees = RandomEventTrees(seed)
    report, totals = report_of(trees.text, show="sequences"), {"Safe": 0.0, "Harm": 0.0}
    for initiator, (rate, _) in trees.initiators.items():
        expected, found = (
            trees.probabilities(initiator),
            report["initiators"][initiator]["sequences"],
        )
        assert sum(row["probability"] for row in found.values()) == close(1)
        for name, row in found.items():
            assert row["probability"] == close(expected[name])
            assert row["frequency"] == close(rate * expected[name])
        totals = {name: total + rate * expected[name] for name, total in totals.items()}
    for name, total in totals.items():
        assert report["end_states"].get(name, {"frequency": 0})["frequency"] == close(total)


def test_a_heading_with_a_spare():
    text = FORK + "gate H = spare(A, B); event A, B = exponential(0.01); mission 100"
    assert harm(report_of(text))["probability"] == close(1 - 2 / math.e, 1e-9)


def test_headings_that_are_states_of_one_model():
    text = """initiator I = 1/year; mission 10
        markov M { start Up; Up -> Slow : 0.1; Up -> Down : 0.3; failed Down }
        gate IsSlow = M is Slow
        eventtree T from I { S1 : not M, not IsSlow; S2 : not M, IsSlow; S3 : M }"""
    assert harm(report_of(text))["probability"] == close(0.25 * (1 - math.exp(-4)), 1e-9)


def test_an_open_order_gives_bounds():
    text = FORK + "gate H = pand(A, B); event A, B = 0; event P = exponential(1); fdep P -> (A, B)"
    report = report_of(text + "\nrequire frequency(Harm) < 1/year", time=1)
    assert harm(report)["bounds"] == {"lower": 0, "upper": close(1 - 1 / math.e, 1e-8)}
    assert report["end_states"]["Harm"]["exact"] is False
    assert report["end_states"]["Harm"]["requirements"][0]["met"] is False


def test_sequences_go_one_by_one_if_they_do_not_fit_together(monkeypatch):
    def too_slow(*_):
        raise budget.OutOfTimeError

    monkeypatch.setattr(sequences, "gate_chances", too_slow)
    found = harm(report_of(FORK + "gate H = A or B; event A, B = 0.5"))
    assert (found["probability"], found["exact"]) == (0.75, True)


def test_a_timed_heading_needs_a_time():
    text = FORK + "event H = exponential(1e-3)"
    with pytest.raises(faulttree.NotDefinedError, match="no time"):
        report_of(text)
    report = report_of(text + "; top H")
    assert harm(report)["probability"] is None and "no time" in report["notes"][0]


def test_a_heading_is_a_top_only_if_marked():
    text = FORK + "gate H = A or B; event A, B = 0.5\n"
    assert report_of(text)["results"] == []
    assert [result["top"] for result in report_of(text + "top H")["results"]] == ["H"]
    assert report_of(text + "top H", show="sequences")["results"] == []
    assert "initiators" not in report_of(text, top="H")


@pytest.mark.parametrize("options", ["", "--top H", "--show probability", "--format csv"])
@pytest.mark.parametrize(
    ("requirement", "status"),
    [("frequency(Harm) < 0.3/year", 0), ("frequency(T.S2) < 0.1/year", 1), ("H < 0.05", 1)],
)
def test_requirements_count_whatever_is_shown(run, save, options, requirement, status):
    save("m.ft", f"{FORK}event H = 0.1\nrequire {requirement}")
    assert run(f"analyze m.ft {options}").exit_code == status


def test_text_leads_with_end_states_and_counts_the_impossible(run, save):
    lines = run(f"analyze {save('m.ft', FORK + 'event H = 1')}").output.splitlines()
    assert lines[0] == "End states" and lines[3].split() == ["Harm", "2", "exact"]
    assert lines[-1].strip() == "1 sequence cannot happen."


def test_setting_an_initiator(run, save):
    save("m.ft", FORK + "event H = 0.25")
    assert "T.S2,Harm,0.25,0.5," in run("analyze m.ft --set I=2/h --format csv").output
    assert "I=0.1/year" in run("analyze m.ft --set I=2").output


def test_built_in_code():
    rows = [faulttree.Row("S1", [("H", False)]), faulttree.Row("S2", [("H", True)], "Harm")]
    model = faulttree.Model(
        [faulttree.Event("H", 0.25)],
        initiators=[faulttree.Initiator("I", 8.0)],
        event_trees=[faulttree.EventTree("T", rows, ["I"])],
    )
    assert harm(faulttree.summarize(model).to_dict())["frequency"] == 2


TRIP = """
mission 3.5 years
param gap = 1 year
initiator I = 1/year
eventtree T from I { a : not Trip -> Safe; b : Trip -> Harm }
require frequency(Harm) < 0.1/year
"""


@pytest.mark.parametrize(
    "asked", [{}, {"top": "Harm"}, {"sweep": "I=1/year,2/year"}, {"solve": "I=1/year:99/year"}]
)
def test_a_tested_heading_is_said_to_be_of_one_instant(asked):
    tested = faulttree.parse(TRIP + "event Trip = tested(0.1/year, gap)")
    aside = faulttree.parse(TRIP + "event Trip = 0.1; top X; event X = tested(0.1/year, gap)")
    assert "proof-tested heading" in str(faulttree.summarize(tested, **asked))
    assert "proof-tested heading" not in str(faulttree.summarize(aside, **asked))


def test_timed_sequences_give_their_time():
    timed, fixed = (
        str(faulttree.summarize(faulttree.parse(f"{TRIP}event Trip = {law}")))
        for law in ("exponential(0.1/year)", "0.1")
    )
    assert "End states  at 30,660 h" in timed and "30,660" not in fixed


def test_an_unused_event_does_not_excuse_unsolved_sequences():
    rest = "gate Trip = spare(A, S) or spare(B, S); event A, B, S = weibull(2, 9 years); event Idle"
    with pytest.raises(faulttree.ModelError, match="cannot be solved exactly"):
        faulttree.summarize(faulttree.parse(TRIP + rest))


def test_the_ways_into_a_tree_are_named_after_it():
    model = faulttree.parse(
        "event A, B, C = 0.5; initiator I = 1/year\n"
        "eventtree T from I { a : not A, not B; b : not A, B -> Late; c : A -> Late }\n"
        "eventtree Late { d : not C; e : C }"
    )
    (result,) = faulttree.summarize(model, "Late.e", show="gates").to_dict()["results"]
    assert result["gates"]["Any way to Late"] == 0.75
