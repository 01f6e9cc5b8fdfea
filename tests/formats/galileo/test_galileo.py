"""Reading and writing Galileo."""

import json
import math

import pytest
from scipy import stats
from scipy.linalg import expm

import faulttree
from tests.support.models import analysis_of, close
from tests.support.simulation import DynamicTree

E = math.exp(-1)
F = 1 - E
EVENTS = "A lambda=1 dorm=0; B lambda=1 dorm=0; C lambda=1 dorm=0;"


@pytest.fixture
def chance(save):
    return lambda text: faulttree.analyze(faulttree.load(save("tree.dft", text))).probability(1)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("and AND 3of3 vot3", F**3),
        ("or 1of3 vot1", 1 - E**3),
        ("2of3 vot2", 3 * F**2 - 2 * F**3),
        ("wsp csp hsp spare", 1 - 2.5 * E),
        ("pand pand-inc pand-incl pand<= pand-ex pand-excl pand<", F**3 / 6),
        ("por por-inc por-incl por<= por-ex por-excl por<", (1 - E**3) / 3),
    ],
)
def test_every_spelling_of_a_gate(chance, words, expected):
    for word in words.split():
        assert chance(f"toplevel T; T {word} A B C; {EVENTS}") == close(expected, 1e-9)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T prob=0.25", 0.25),
        ("T lambda=2.0E-1 dorm=.5 res=0 repl=1 cov=1", -math.expm1(-0.2)),
        ("T lambda=2 phases=3", stats.erlang.cdf(2, 3)),
        ("T shape=2 rate=4", -math.expm1(-1 / 16)),
        ("T mean=1 stddev=2", stats.norm.cdf(-0.5)),
        ("T lambda=1 repair=3", -math.expm1(-4) / 4),
        ("T lambda=1 repair=0", F),
        ("T lambda=2 phases=3 interval=2", stats.erlang.cdf(2, 3)),
        ("T lambda=1 phases=2 repair=1", expm([[-1, 1, 0], [0, -1, 1], [1, 0, -1]])[0, 2]),
        (
            "T wsp A B; A lambda=1 repair=2; B lambda=1 repair=2 dorm=0.5",
            expm([[-1.5, 1, 0.5, 0], [2, -3, 0, 1], [2, 0, -3, 1], [0, 2, 2, -4]])[0, 3],
        ),
        ("T and S B; S wsp A B; A lambda=1; B lambda=1 repair=3 dorm=0", F * (1 - E**4) / 4),
        ("T and R; R lambda=1 repl=3", F**3),
        (f"T pand-ex A G; G and B H; H or B; {EVENTS}", F**2 / 2),
        ("T 2of3 R A; R lambda=1 repl=2; A lambda=1", 3 * F**2 - 2 * F**3),
        (f"T wsp A R; R lambda=1 dorm=0 repl=2; {EVENTS}", 1 - 2.5 * E),
        (f"T and R; D fdep A R; R lambda=0 repl=2; {EVENTS}", F),
        (f"T or A D; D fdep B A; {EVENTS}", 1 - E**2),
        (f"T or A; D pdep=0.2 B A; {EVENTS}", F + E * 0.2 * F),
        (f"T or B S; S seq A B; {EVENTS}", 1 - 2 * E),
        (f"T or A; M mutex A B; {EVENTS}", (1 - E**2) / 2),
        (f"T csp A W; W lambda=1 dorm=1; {EVENTS}", F**2),
        (f"T and S B; S wsp A B; {EVENTS}", F**2),
        (f"T and S B; S wsp A U; U wsp B; {EVENTS}", F**2),
        (f"T wsp A W; W lambda=2 phases=3 dorm=1; {EVENTS}", F * stats.erlang.cdf(2, 3)),
        (f"T wsp A W; W lambda=1 phases=3 dorm=0; {EVENTS}", stats.erlang.cdf(1, 4)),
        (f"T wsp A W; W lambda=0 phases=2 dorm=0.5; D fdep B W; {EVENTS}", F**2),
    ],
)
def test_meaning(chance, text, expected):
    assert chance(f"toplevel T; {text}") == close(expected, 1e-9)


def test_comments_quotes_and_line_ends(chance):
    text = '/* a\r\n; b */ toplevel "T 1"; // c\r\n"T 1" and "a;b"\r\n B-2;\r\n'
    assert chance(text + '"a;b" prob = 0.5;"B-2" prob="0.2"// d') == close(0.1)


def test_a_spare_with_no_dorm_gets_a_warning(save):
    model = faulttree.load(save("tree.dft", "toplevel T; T csp A B; A lambda=1; B lambda=1;"))
    assert ["B has no dorm" in str(warning) for warning in model.warnings] == [True]


def test_param_takes_its_value_from_set(save, run):
    name = save("tree.dft", "param x;\nparam y;\ntoplevel A; A lambda=2*x+y;")
    outcome = run(f"analyze {name} --time 1 --set x=0.25 --set y=0.5 --format json")
    assert json.loads(outcome.stdout)["results"][0]["probability"] == close(F)
    outcome = run(f"analyze {name} --time 1 --set x=1 --show probability")
    assert outcome.exit_code == 2
    assert "tree.dft:2:7" in outcome.stderr
    assert "--set y=" in outcome.stderr


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("T nand A B;", 1, "no gate named nand"),
        ("T 2of3 A B;", 1, "has 2 inputs"),
        ("T and A Z;", 9, "Z"),
        ('T and "A B;', 7, "quote may be missing"),
        ("T and A B X lambda=1;", 1, "mixes"),
        ("T lamda=1;", 3, "no attribute lamda"),
        ("T lambda=1 lambda=2;", 12, "twice"),
        ("T lambda=0,5;", 10, "0,5"),
        ("T lambda=1 dorm=2;", 17, "between 0 and 1"),
        ("T prob=0.1 repair=2;", 1, "repair is supported with lambda"),
        ("T wsp A W; W prob=exponential(1) dorm=0.5;", 19, "not a law"),
        ("T lambda=1 cov=0.9;", 12, "fault coverage"),
        ("T lambda=1 res=0.5;", 12, "restoration"),
        ("T lambda=1 interval=100;", 12, "inspection"),
        ("T lambda=1 repl=1e9;", 17, "whole number"),
        ("T pand A R; R lambda=1 repl=2;", 10, "which copy"),
        ("T or A; I 2insp4 A;", 9, "an inspection"),
        ("T or A D; D prob=1; D fdep B A;", 8, "names both"),
        ("T lambda=1 prob=0.1;", 1, "no law"),
        ("T prob=1; toplevel A;", 20, "exactly one toplevel"),
        ("U wsp B C; T and S U; S wsp A U;", 1, "never waits"),
        ("T pand-ex A G; G or A B;", 1, "exclusive"),
        ("T por-ex G H; G or A U; H or B U; U or C;", 1, "exclusive"),
        ("W shape=2 rate=1; T and S W; S wsp A W;", 1, "never waits"),
    ],
)
def test_errors_have_their_place(save, run, line, column, message):
    outcome = run(f"check {save('tree.dft', f'toplevel T;{chr(10)}{line}{chr(10)}{EVENTS}')}")
    assert outcome.exit_code == 2
    assert f"tree.dft:2:{column}:" in outcome.stderr
    assert message in outcome.stderr


def test_too_many_copies_are_refused(chance):
    with pytest.raises(faulttree.ModelError, match="limit of 1,000,000"):
        chance("toplevel T; R prob=1 repl=1000; T or" + " R" * 1000)


@pytest.mark.parametrize("word", ["rdep", "rdep=2", "nand", "xor", "sand"])
def test_no_hint_swaps_one_gate_for_another(save, run, word):
    outcome = run(f"check {save('tree.dft', f'toplevel A; G {word} A B; {EVENTS}')}")
    assert (outcome.exit_code, "did you mean" in outcome.stderr) == (2, False)
    assert ("rate dependency" in outcome.stderr) == word.startswith("rdep")


@pytest.mark.parametrize("logic", ["T pand A R", "T or R; S seq A R", "T or R; D fdep A R"])
def test_repair_under_an_order_has_no_agreed_meaning(save, run, logic):
    name = save("tree.dft", f"toplevel T;\n{logic}; R lambda=1 repair=1; {EVENTS}")
    outcome = run(f"analyze {name} --time 1")
    assert (outcome.exit_code, "no agreed meaning" in outcome.stderr) == (2, True)
    assert "tree.dft:2:" in outcome.stderr


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_keep_their_meaning_or_are_refused(save, run, seed):
    tree = DynamicTree(seed)
    outcome = run(f"convert {save('a.ft', str(tree))} -o b.dft")
    if outcome.exit_code:
        assert "waits although an ordinary gate uses it" in outcome.stderr
        assert any(k != "spare" and set(of) & set(tree.waits_with) for k, of in tree.gates.values())
        return
    assert run("convert b.dft -o c.ft").exit_code == 0
    found = faulttree.analyze(faulttree.load("c.ft")).bounds(1)
    assert tuple(found) == close(tuple(analysis_of(str(tree)).bounds(1)), 1e-8)


@pytest.mark.parametrize(
    "law",
    [
        "exponential(2) standby exponential(1)",
        "erlang(2, 3)",
        "repairable(2, mttr = 0.25)",
        "repairable(2, mttr = 0.25) standby exponential(1)",
        "weibull(2, 1) standby weibull(2, 4)",
        "lognormal(mu = 0, sigma = 1) standby lognormal(mu = 1, sigma = 1)",
        "0.25",
    ],
)
def test_laws_are_written_in_hours(save, run, law):
    text = f"unit days; top T = spare(A, `B 1`); event A = exponential(1); event `B 1` = {law}"
    assert run(f"convert {save('a.ft', text)} -o b.dft").exit_code == 0
    found = faulttree.analyze(faulttree.load("b.dft")).probability(24)
    assert found == close(analysis_of(text).probability(1), 1e-6)


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("top T = A xor B; event B = 0.1", "the gate xor"),
        ("top T = A and B; event B = tested(1, 1)", "the law tested"),
        ("top T = spare(A, B); event B = erlang(2, 1) standby erlang(2, 1)", "standby law of B"),
        (
            "top T = spare(A, B or C) and B; event C = exponential(1)\n"
            "event B = exponential(1) standby exponential(1)",
            "the spare C",
        ),
    ],
)
def test_what_galileo_cannot_hold(save, run, folder, text, what):
    outcome = run(f"convert {save('a.ft', text + '; event A = exponential(1)')} -o b.dft")
    assert (outcome.exit_code, what in outcome.stderr) == (2, True)
    assert not (folder / "b.dft").exists()
