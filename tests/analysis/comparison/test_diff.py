import json
import math
import random
from itertools import combinations
from pathlib import Path

import pytest

import faulttree
from faulttree import budget
from faulttree.bdd.sets.pairs import Pair
from faulttree.errors import TooLargeError
from tests.support.models import EXAMPLES, close

EVENTS = "ABCDEFG"
CHANCES = dict(zip(EVENTS, (0.11, 0.23, 0.37, 0.41, 0.53, 0.67, 0.79)))
DATA = "".join(f"\nevent {name} = {p}" for name, p in CHANCES.items())
STATES = [frozenset(s) for size in range(8) for s in combinations(EVENTS, size)]
RULES = {"and": all, "or": any, "nor": lambda x: not any(x), "2 of ": lambda x: sum(x) > 1}


def diff_of(old, new, **options):
    return faulttree.diff(faulttree.parse(old), faulttree.parse(new), **options)


def formula(rng, kinds, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(EVENTS)
    parts = list(dict.fromkeys(formula(rng, kinds, depth - 1) for _ in range(rng.randint(2, 3))))
    return (rng.choice(kinds), *parts) if len(parts) > 1 else parts[0]


def mutated(rng, tree, kinds):
    if isinstance(tree, str) or rng.random() < 0.25:
        return rng.choice([formula(rng, kinds, 2), ("or", tree, ("and", tree, "G"))])
    at = rng.randrange(1, len(tree))
    part = mutated(rng, tree[at], kinds)
    return tree if part in tree else (*tree[:at], part, *tree[at + 1 :])


def text(tree):
    return tree if isinstance(tree, str) else f"{tree[0]}({', '.join(map(text, tree[1:]))})"


def holds(tree, failed):
    if isinstance(tree, str):
        return tree in failed
    return RULES[tree[0]]([holds(part, failed) for part in tree[1:]])


def minimal(states):
    return {state for state in states if not any(other < state for other in states)}


def probability(states):
    return sum(math.prod(p if e in s else 1 - p for e, p in CHANCES.items()) for s in states)


def check_against_truth_table(seed):
    rng = random.Random(seed)
    kinds = ["and", "or", "2 of ", *["nor"] * (seed % 2)]
    old = formula(rng, kinds, 3)
    new = mutated(rng, old, kinds)
    before, after = ({s for s in STATES if holds(tree, s)} for tree in (old, new))
    found = diff_of(f"top T = {text(old)}{DATA}", f"top T = {text(new)}{DATA}", limit="all")
    (result,) = found.to_dict()["results"]
    assert found.same is result["same_logic"] is (before == after), seed
    assert [result["old"], result["new"]] == close([probability(before), probability(after)])
    for key, ours, theirs in (("added", after, before), ("removed", before, after)):
        sets, expected = result[f"cut_sets_{key}"], minimal(ours) - minimal(theirs)
        assert {frozenset(row["events"]) for row in sets["sets"]} == expected, seed
        assert sets["count"] == sum(sets["by_order"].values()) == len(expected)
        chances = sorted((math.prod(map(CHANCES.get, one)) for one in expected), reverse=True)
        assert [row["probability"] for row in sets["sets"]] == close(chances)


def test_random_pairs_agree_with_their_truth_tables():
    for seed in range(120):
        check_against_truth_table(seed)


def exports(model):
    for suffix in ("ft", "xml", "dft"):
        try:
            faulttree.save(model, f"copy.{suffix}")
        except faulttree.ModelError:
            continue
        yield faulttree.load(f"copy.{suffix}")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_an_example_and_its_exports_have_no_difference(path, folder):
    model = faulttree.load(path)
    for copy in exports(model):
        assert (found := faulttree.diff(model, copy)).same, str(found)


AWKWARD = [
    "unit days\nmission 9\ntop T = `a b` and P.x\nevent `a b` = exponential(0.01)\n"
    "event P.x = weibull(2, 30)",
    "top T = S or A\nevent A = 0.1\nmission 100\n"
    "event S = channel(du = 1e-6/h, dd = 2e-6/h, interval = 1 year, mttr = 8 h)",
    "top T = A.1 and B\nevent A.1, B = 0.1\nccf G = beta(0.1) of (A.1, B)",
    "top T = A or B\nparam p ~ lognormal(mean = 1e-3, ef = 3)\nevent A, B = p",
]


def test_awkward_and_random_models_and_their_exports_have_no_difference(folder):
    trees = (formula(random.Random(seed), ["and", "or", "2 of "], 3) for seed in range(8))
    for source in [*AWKWARD[:3], *(f"top T = {text(tree)}{DATA}" for tree in trees)]:
        model = faulttree.parse(source)
        for copy in exports(model):
            assert (found := faulttree.diff(model, copy)).same, f"{source}\n{found}"
            assert faulttree.diff(copy, model).same


TIMED = "\nmission 10\nevent A, B, C = exponential(0.01)"
REPAIRED = "top T = A and B\nmission 10\nevent A, B = repairable(0.01, mttr = 5)\n"
CHAIN = "mission 9\nmarkov M {{ start U; U -> D : {}; failed D }}"
TREE = (
    "initiator I = {}/year\nevent A, B = 0.1\ngate G = {}\n"
    "eventtree R from I {{ S1 : not G -> Safe; S2 : G -> {} }}"
)
PLAIN_TREE = TREE.format(1, "A and B", "Fire")
SAME = [
    ("top A; event A = 10%", "top A; event A = reliability(0.9)"),
    ("top A; event A = exponential(mttf = 2 days)", "top A; event A = exponential(1/48)"),
    (
        "unit days; mission 2; top A; event A = lognormal(mu = 1, sigma = 2)",
        f"mission 48; top A; event A = lognormal(mu = {1 + math.log(24)}, sigma = 2)",
    ),
    ("top T = pand(A or (B or C), B)" + TIMED, "top U = pand(or(C, B, A), B)" + TIMED),
    (
        "top T = A and B\nccf G = beta(0.1) of (A, B)" + TIMED,
        "top T = A and B\nccf H = mgl(10%) of (B, A)" + TIMED,
    ),
    (
        "top T = A\ngate G = B or C\nfdep G -> (A) : 0.5" + TIMED,
        "top T = A\ngate H = C or B\nfdep H -> (A) : 50%" + TIMED,
    ),
    (PLAIN_TREE, TREE.format(1, "B and (A or not B)", "Fire")),
]
DIFFERENT = [
    ("top T = pand(A, B)" + TIMED, "top T = pand(B, A)" + TIMED, "gates of order"),
    ("top T = pand(A, B)" + TIMED, "top T = and(A, B)" + TIMED, "gates of order"),
    ("top T = spare(A, B)" + TIMED, "top T = spare(B, A)" + TIMED, "spare(B, A)"),
    ("top T = A and B" + TIMED, "top T = A and B\nseq (A, B)" + TIMED, "added    seq (A, B)"),
    ("top T = A" + TIMED, "top T = A\nfdep B -> (A)" + TIMED, "single point of failure of T: B"),
    (REPAIRED + "crews 1 for (A, B)", REPAIRED + "crews 1 for (B, A)", "crews 1 for (B, A)"),
    (REPAIRED, REPAIRED + "ccf G = beta(0.1) of (A, B)", "failure of T: G[A+B]"),
    (REPAIRED, REPAIRED.replace("mission 10", "mission 11"), "changed  mission"),
    (REPAIRED, REPAIRED + "top A", "added    top A"),
    (REPAIRED + "require T < 0.1", REPAIRED, "Requirement removed"),
    (REPAIRED + "require T < 0.1", REPAIRED + "require T < 0.2", "Requirement weakened"),
    (
        "top A; event A = 0.1; require A < 0.15",
        "top A; event A = 0.2; require A < 0.15",
        "! Requirement no longer met",
    ),
    ("top A; event A = p; param p = 0.1", "top A; event A = p; param p = 0.2", "p where p = 0.2"),
    ("top A; event A ~ beta(1, 9)", "top A; event A ~ beta(2, 18)", "changed  event A"),
    ("top A; event A = 0.1", "top A; event A ~ beta(1, 9)", "changed  event A"),
    (
        AWKWARD[3],
        "top T = A or B\nevent A, B ~ lognormal(mean = 1e-3, ef = 3)",
        "share an uncertain parameter",
    ),
    (
        "top T = spare(A, D)\nevent D = exponential(1)" + TIMED,
        "top T = spare(A, D)\nevent D = exponential(1) standby exponential(0.1)" + TIMED,
        "standby",
    ),
    (
        "top T = A and H; house H = true" + TIMED,
        "top T = A and H; house H = false" + TIMED,
        "changed  house event H",
    ),
    (CHAIN.format(0.1), CHAIN.format(0.2), "U -> D : 0.2"),
    (PLAIN_TREE, TREE.format(2, "A and B", "Fire"), "0.01 per year -> 0.02 per year"),
    (PLAIN_TREE, TREE.format(1, "A or B", "Fire"), "Fire after I  the logic differs"),
    (PLAIN_TREE, TREE.format(1, "A and B", "Blast"), "removed  end state Fire after I"),
]


@pytest.mark.parametrize(("old", "new"), SAME)
def test_what_makes_no_difference(old, new):
    assert (found := diff_of(old, new)).same, str(found)


@pytest.mark.parametrize(("old", "new", "words"), DIFFERENT)
def test_what_makes_a_difference(old, new, words):
    found = diff_of(old, new)
    assert found.same is False and words in str(found), str(found)
    assert diff_of(new, old).same is False


def test_a_named_top_leaves_the_rest_out():
    old = "top T = A or B; top U = C; event A, B = 0.1; event C = 0.2"
    assert diff_of(old, old.replace("0.2", "0.3"), top="T").same
    assert diff_of(old, old.replace("0.2", "0.3"), top="U").same is False


def test_undecided_is_not_the_same(monkeypatch, save, run):
    def give_up(pair, is_quick):
        raise budget.out_of_memory()

    monkeypatch.setattr(Pair, "_joined", give_up)
    save("old.ft", "top T = (A and B) or (A and C)" + DATA)
    save("new.ft", "top T = A and (B or C)" + DATA)
    outcome = run("diff old.ft new.ft")
    assert outcome.exit_code == 3 and outcome.stdout.startswith("Undecided")


def test_the_command_as_git_calls_it(save, run):
    save("data.ft", "event A, B = 0.1")
    save("plant.ft", 'include "data.ft"\ntop T = A or B')
    Path("blob").mkdir()
    save("blob/plant.ft", 'include "data.ft"\ntop T = A and B')
    assert run("diff plant.ft plant.ft").exit_code == 0
    assert run("diff blob/plant.ft plant.ft").exit_code == 2
    outcome = run("diff --as plant.ft blob/plant.ft plant.ft")
    assert outcome.exit_code == 1 and "points of failure of T: A and B" in outcome.stdout
    assert "data.ft is read as it is now" in outcome.stderr
    added = run("diff /dev/null plant.ft --format json")
    assert added.exit_code == 1 and json.loads(added.stdout)["events_added"] == ["A", "B"]


def test_a_requirement_shows_its_values_in_one_unit():
    goal = "\nrequire frequency(Fire) < 0.05/year"
    found = str(diff_of("unit days\n" + PLAIN_TREE + goal, TREE.format(1, "A or B", "Fire") + goal))
    assert "met (0.01 per year)" in found and "NOT MET (0.19 per year)" in found
    assert "! One failure now leads to Fire after I: A or B" in found


def test_a_change_that_a_house_event_hides_gets_a_note():
    old = "top T = A or (H and B); house H = false" + TIMED
    hidden = diff_of(old, old.replace("and B", "and C"))
    assert hidden.same and "other settings" in str(hidden)
    assert "other settings" not in str(diff_of(old, old.replace("H and B", "B and (H or H)")))


def test_rows_against_columns_need_no_common_order():
    def grid(name):
        lines = (f"and({', '.join(name.format(i, j) for j in range(14))})" for i in range(14))
        events = ", ".join(f"X{i}_[0..13]" for i in range(14))
        return f"top T = or(Z, {', '.join(lines)})\nevent Z, {events} = 0.5"

    (result,) = diff_of(grid("X{0}_{1}"), grid("X{1}_{0}"), time_limit=20).to_dict()["results"]
    assert result["cut_sets_added"]["by_order"] == {"14": 14}
    assert result["cut_sets_removed"]["count"] == 14
    assert len({name.split("_")[1] for name in result["cut_sets_added"]["sets"][0]["events"]}) == 1
    assert result["new"] == close(1 - 0.5 * (1 - 0.5**14) ** 14)


def test_sets_compared_one_by_one_agree_with_truth_tables(monkeypatch):
    def only_at_length(pair, is_quick, joined=Pair._joined):
        if is_quick:
            raise TooLargeError("no quick BDD")
        return joined(pair, False)

    monkeypatch.setattr(Pair, "_joined", only_at_length)
    for seed in range(40):
        check_against_truth_table(seed)


def test_a_sequence_that_changes_its_end_state_is_named():
    text = (
        "event A = 0.1; initiator I = 1/year; eventtree T from I { a : not A -> Ok; b : A -> %s }"
    )
    found = faulttree.diff(faulttree.parse(text % "Harm"), faulttree.parse(text % "Ok")).to_dict()
    assert {"kind": "sequence", "name": "T.b", "old": "-> Harm", "new": "-> Ok"} in found["changes"]


def test_a_small_change_at_one_instant_is_not_called_none():
    text = "mission 3 years; top A; event A = tested(%s/year, 1 year)"
    found = str(faulttree.diff(faulttree.parse(text % 1e-6), faulttree.parse(text % 1.001e-6)))
    assert "1.001 times" in found and "one instant" in found
