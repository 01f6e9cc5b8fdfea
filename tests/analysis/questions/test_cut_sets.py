import json
import math
from collections import Counter
from itertools import islice, pairwise

import pytest

import faulttree
from tests.support.causes import minimal_sets, varied_tree
from tests.support.models import analysis_of, close
from tests.support.trees import COHERENT, EVERY_KIND, tangled_tree
from tests.support.truth import TruthTable

SMALL = "top T = A or B and C or and(D[1..3]); event A=1e-4; event B, C=0.1; event D[1..3]=0.5"


def check(sets, expected):
    listed = list(sets)
    assert len(listed) == len(expected)
    assert dict(listed) == close(expected)
    assert all(a.probability >= b.probability * (1 - 1e-12) for a, b in pairwise(listed))


@pytest.mark.parametrize("seed", range(60))
def test_sets_against_brute_force(seed):
    tree, t = varied_tree(seed), (0.7, 1e-12, 20)[seed % 3]
    table = TruthTable(tree)
    analysis = analysis_of(f"{tree.text}\nrequire order(Top) >= 2")
    for paths, sets in enumerate([analysis.cut_sets(t), analysis.path_sets(t)]):
        expected = minimal_sets(table, t, paths)
        check(sets, expected)
        assert (sets.count, sets.by_order) == (len(expected), Counter(map(len, expected)))
        cutoff = sorted([*expected.values(), 1])[len(expected) // 2]
        for order in (1, 2, 3):
            short = {events: p for events, p in expected.items() if len(events) <= order}
            check(sets.filtered(max_order=order), short)
            likely = {events: p for events, p in short.items() if p >= cutoff * (1 - 1e-12)}
            check(sets.filtered(order, cutoff), likely)
    order = min(map(len, minimal_sets(table, t)), default=math.inf)
    (verdict,) = analysis.requirements(t)
    assert (verdict.value, verdict.met) == (order, order >= 2)


@pytest.mark.parametrize("kinds", [COHERENT, EVERY_KIND])
def test_large_module(kinds):
    tree = tangled_tree(1, events=15, kinds=kinds)
    check(analysis_of(tree.text).cut_sets(0.7), minimal_sets(TruthTable(tree), 0.7))


def test_likeliest_of_very_many_that_tie():
    sets = analysis_of("top T = 50 of (E[1..100]); event E[1..100] = 0.5").cut_sets()
    assert sets.by_order == {50: math.comb(100, 50)}
    first = set(islice(sets, 20))
    assert (len(first), {found.probability for found in first}) == (20, {0.5**50})


def test_with_no_data_the_smallest_come_first():
    sets = analysis_of("top T = and(D[1..3]) or B and C or A; event A, B, C, D[1..3]").cut_sets()
    assert list(sets) == [(("A",), None), (("B", "C"), None), (("D1", "D2", "D3"), None)]
    with pytest.raises(faulttree.NotDefinedError, match="cutoff"):
        sets.filtered(cutoff=0.1)


@pytest.mark.parametrize("wrong", [{"max_order": -1}, {"max_order": "2"}, {"cutoff": 5}])
def test_wrong_filter(wrong):
    with pytest.raises(faulttree.ModelError):
        analysis_of(SMALL).cut_sets().filtered(**wrong)


@pytest.mark.parametrize(
    ("options", "orders"),
    [
        ("--limit all", [3, 2, 1]),
        ("--limit 1", [3]),
        ("--max-order 2", [2, 1]),
        ("--cutoff 0.01", [3, 2]),
        ("--max-order 1 --cutoff 0.01", []),
    ],
)
def test_options_filter_only_the_list(options, orders, run):
    (result,) = json.loads(run(f"analyze - --format json {options}", SMALL).stdout)["results"]
    found = result["cut_sets"]
    assert [len(row["events"]) for row in found["sets"]] == orders
    assert (found["count"], found["single_points"]) == (3, ["A"])
    assert result["probability"] == close(1 - 0.9999 * 0.99 * 0.875)


def test_text_and_csv(run):
    assert "Single point of failure: A" in run("analyze -", SMALL).stdout
    assert run("analyze - --show cut-sets --format csv", SMALL).stdout.splitlines()[:2] == [
        "top,order,probability,events",
        'T,3,0.125,"D1, D2, D3"',
    ]
    assert "with NOT, a cut set is" in run("analyze -", "top T = A and not B; event A, B").stdout


def test_default_section_that_is_too_large_says_how_to_ask(run, monkeypatch):
    monkeypatch.setattr("faulttree.analysis.questions.cut_sets._DEFAULT_SETS", 1)
    text = tangled_tree(0, events=12, kinds=COHERENT).text
    assert "ask with --show cut-sets" in run("analyze - -t 1", text).stdout
    assert "Minimal cut sets" in run("analyze - -t 1 --show cut-sets", text).stdout


@pytest.mark.parametrize("show", ["", "--show cut-sets"])
def test_share_of_each_cut_set(save, run, show):
    save("m.ft", "top T = A or B; event A = 0.5; event B = 0.2")
    rows = [line.split() for line in run(f"analyze m.ft {show}").stdout.splitlines()]
    assert ["0.5", "83.3%", "A"] in rows  # of 1 − 0.5·0.8
    assert ["0.2", "33.3%", "B"] in rows


@pytest.mark.parametrize("formula", ["A and not B", "pand(A, B)"])
def test_no_share_where_a_cut_set_is_no_part_of_the_top(save, run, formula):
    save("m.ft", f"mission 1; top T = {formula}; event A, B = exponential(1)")
    text = run("analyze m.ft --show cut-sets").stdout
    assert "Events" in text and "Share" not in text


def test_share_with_a_spare_unless_the_probability_is_slow(save, run, monkeypatch):
    def out_of_time(self):
        raise faulttree.LimitError("out of time")

    save("m.ft", "mission 1; top T = spare(A, B) or C; event A, B, C = exponential(1)")
    share = (1 - 2 / math.e) / (1 - 2 / math.e**2)
    assert f"{share:.1%}" in run("analyze m.ft --show cut-sets").stdout
    monkeypatch.setattr("faulttree.analysis.top_event.TopEvent.structure", property(out_of_time))
    done = run("analyze m.ft --show cut-sets")
    assert done.exit_code == 0 and "A, B" in done.stdout and "Share" not in done.stdout
