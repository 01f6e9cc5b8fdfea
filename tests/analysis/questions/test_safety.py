"""PFD, PFH and SIL, and the rankings by mean, against formulas and sums over truth tables."""

import json
import math
import random
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy import optimize

from faulttree import NotDefinedError
from faulttree.analysis.means import cut_sets
from faulttree.numerics import quadrature
from tests.support.models import analysis_of, close, error_of

PAIR = "mission 10 years; top T = A and B; event A, B = tested(2.5e-6/h, 1 year)"


def result_of(run, text, options=""):
    return json.loads(run(f"analyze - --format json {options}", text).stdout)["results"][0]


def mean_working(x):
    """Of one unit between two tests, where x = λT."""
    return -math.expm1(-x) / x


@pytest.mark.parametrize("unit", ["hours", "years", "seconds"])
def test_a_pair_in_any_unit(unit):
    found, x = analysis_of(f"unit {unit}; {PAIR}").safety(), 2.5e-6 * 8760
    pfd, worst = 1 - 2 * mean_working(x) + mean_working(2 * x), math.expm1(-x) ** 2
    assert found[:4] == close((pfd, worst, 1 / pfd, worst / 8760), 1e-9)
    assert (found.sil, found.sil_high) == (3, 3)


@pytest.mark.parametrize("mttr", [0.01, 8, 200])
def test_repair_after_each_test(mttr):
    rate, up, area = 1e-4, 1.0, 0.0
    for _ in range(60):  # the time spent working in a stretch, and the chance of it at its end
        weight, fast, slow = 1 / (1 - rate * mttr), 730 / mttr, 730 * rate
        area += up * mean_working(slow)
        area += (1 - up) * weight * (mean_working(slow) - mean_working(fast))
        up = up * math.exp(-slow) + (1 - up) * weight * (math.exp(-slow) - math.exp(-fast))
    found = analysis_of(f"top A; event A = tested({rate}, 730, mttr = {mttr})").safety(60 * 730)
    assert (found.pfd, found.pfh) == close((1 - area / 60, rate * area / 60), 1e-9)


def test_the_peak_may_lie_between_two_tests():
    hump = analysis_of(
        "top T = A and not B; event A = tested(1e-2, 500); event B = exponential(5e-3)"
    )
    best = optimize.minimize_scalar(
        lambda t: math.expm1(-1e-2 * t) * math.exp(-5e-3 * t), bounds=(0, 500), method="bounded"
    )
    assert hump.safety(2000).pfd_max == close(-best.fun, 1e-9)


def test_the_peak_may_lie_within_a_repair():
    """A starts to wear just as B's repair begins."""
    model = "top T = A and B; event A = weibull(shape = 1, scale = 50, location = 1000)\n"
    analysis = analysis_of(model + "event B = tested(1e-5, 1000, mttr = 8)")
    highest = analysis.probability(np.linspace(1000, 1020, 40_001)).max()
    assert highest > max(analysis.probability([1020, 1050]))
    assert analysis.safety(1050).pfd_max == close(highest, 1e-8)


def test_the_peak_may_come_just_after_a_test_under_not():
    analysis = analysis_of(
        "top T = B and not A; event A = tested(1e-2, 500); event B = exponential(1e-4)"
    )
    found = analysis.safety(1200)
    assert found.pfd_max == close(-math.expm1(-0.1), 1e-8)
    assert found.pfh is found.sil_high is None  # a test makes it occur at an instant


@pytest.mark.parametrize(
    ("logic", "p", "sil"),
    [("A", 0.1, 0), ("A", 0.01, 1), ("A and B", 0.1, 1), ("A and B", 0.01, 3), ("A", 9.99e-5, 4)],
)
def test_the_edge_of_a_band_belongs_to_the_lower_sil(logic, p, sil):
    found = analysis_of(f"top T = {logic}; event A, B = {p}").safety()
    assert (found.sil, found.pfh) == (sil, None)


def test_a_pfd_of_zero():
    found = analysis_of("top A; event A = tested(0, 100)").safety(1000)
    assert found[:6] == (0, 0, math.inf, 0, 4, 4)


def test_what_is_never_repaired_occurs_once():
    found = analysis_of("top A; event A = weibull(shape = 0.2, scale = 1000)").safety(1000)
    assert found.pfh == close(-math.expm1(-1) / 1000)


def test_going_offline_for_a_test_counts_as_an_occurrence():
    test = "interval = 100, first = 100, duration = 2, available = 0"
    found = analysis_of(f"top A; event A = periodic_test(0, repair_rate = 1, {test})").safety(1050)
    assert (found.pfd, found.pfd_max, found.pfh) == close((20 / 1050, 1, 10 / 1050), 1e-9)


def test_counted_life_has_no_pfh(run):
    model = "unit cycles; mission 1000; top A; event A = tested(1e-5, 100)"
    found = result_of(run, model)
    assert found["safety"]["pfd"] == close(1 - mean_working(1e-3), 1e-9)
    assert found["safety"]["pfh"] is found["safety"]["sil_high"] is None
    assert any("counts cycles" in note for note in found["notes"])
    assert "per hour" in error_of(f"{model}; require pfh(A) < 1e-7").message


def test_past_the_limit_of_tests_the_means_are_still_given(run, monkeypatch):
    monkeypatch.setattr(quadrature, "MOST_STRETCHES", 5)
    found = result_of(run, PAIR, "--show safety,cut-sets")
    assert found["safety"]["pfh"] == close(math.expm1(-2.5e-6 * 8760) ** 2 / 8760, 1e-9)
    assert found["safety"]["pfd_max"] is found["cut_sets"]["mean_sets"] is None
    assert "at the instant" in run("analyze - --show cut-sets", PAIR).stdout


def test_an_open_order_has_no_pfd():
    model = "top T = pand(A, B); event A, B, C = exponential(1e-3); fdep C -> A, B"
    with pytest.raises(NotDefinedError, match="only bounds"):
        analysis_of(model).safety(100)


@pytest.mark.parametrize("unit", ["hours", "years"])
@pytest.mark.parametrize(
    ("wanted", "met"),
    [
        ("pfh(T) < 6e-8/h", True),
        ("pfh(T) < 5e-8/h", False),
        ("pfh(T) < 54 FIT", True),
        ("pfh(T) < 4.6e-4/year", False),
        ("sil(T) >= 3", True),
        ("sil(T) > 3", False),
        ("sil_high(T) >= 4", False),
    ],
)
def test_requirements(unit, wanted, met):
    (verdict,) = analysis_of(f"unit {unit}; {PAIR}; require {wanted}").requirements()
    assert verdict.met == met
    assert verdict.value == close(5.3566e-8 if "pfh" in wanted else 3, 1e-4)


def test_limits_that_could_be_misread_are_refused():
    assert analysis_of(f"{PAIR}; require pfh(T) < 1e-7").requirements()[0].met
    for limit in ("1e-7", "most; param most = 1e-7"):
        assert "no unit" in error_of(f"unit years; {PAIR}; require pfh(T) < {limit}").message
    assert "0, 1, 2, 3 or 4" in error_of(f"{PAIR}; require sil(T) >= 5").message


def test_the_report_gives_each_figure_once_and_labels_its_rankings(run):
    text = run("analyze -", PAIR).stdout
    assert text.count("1.57271e-4") == 2  # over the mission, and in the long run
    assert "Mean unavailability" not in text and "architecture" in text
    assert text.count("by their means over 87,600 h") == 2 and "instant" not in text
    assert "F-V" in run("analyze - --show importance", PAIR).stdout
    header = run("analyze - --show safety --format csv", PAIR).stdout.splitlines()[0]
    assert header.endswith("pfd,pfd_max,rrf,pfh,sil,sil_high")


def test_the_worst_set_by_mean_may_be_the_least_at_the_end(run):
    model = "mission 1001; top T = or(A, B[1..12]); event A = tested(1e-4, 1000)\n"
    found = result_of(run, model + "event B[1..12] = 1e-3", "--show cut-sets")["cut_sets"]
    assert found["mean_sets"][0]["events"] == ["A"]
    assert ["A"] not in [row["events"] for row in found["sets"]]


def test_very_many_like_sets_are_ranked_at_once_and_unlike_ones_give_way(monkeypatch):
    like = analysis_of("top T = 8 of (A[1..60]); event A[1..60] = tested(1e-9, 100)")
    assert like.mean_cut_sets(300, 3)[2].probability == close(1e-56 / 9, 1e-6)
    monkeypatch.setattr(cut_sets, "MOST_WEIGHED", 5)
    model = "top T = or(A[1..9]) and or(B[1..9]); event A[1..9] = tested(1e-4, 100)\n"
    with pytest.raises(NotDefinedError, match="come close"):
        analysis_of(model + "event B[1..9] = tested(1e-4, 100, first = 50)").mean_cut_sets(300)


def test_an_input_that_a_house_event_cuts_off_keeps_its_own_mean():
    analysis = analysis_of("top T = A and H; event A = tested(1e-3, 100); house H = false")
    own = close(1 - mean_working(0.1), 1e-8)
    assert analysis.safety(300).inputs["A"] == (own, None)
    assert analysis.mean_importance(300)["A"] == (own, 0, None, None)


def test_what_is_always_failed_earns_no_sil():
    found = analysis_of("top T = A or H; event A = tested(1e-3, 100); house H = true").safety(300)
    assert (found.sil, found.sil_high) == (0, None)


def test_alternatives_are_weighed_as_such():
    analysis = analysis_of(
        "top T = (Day and A) or (Night and B); event Day = 0.7; event Night = 0.3\n"
        "exclusive (Day, Night); event A = tested(1e-3, 100); event B = tested(2e-3, 100)"
    )
    a, b = 1 - mean_working(0.1), 1 - mean_working(0.2)
    found, total = analysis.mean_importance(300), 0.7 * a + 0.3 * b
    assert (found["Day"].raw, found["A"].criticality) == close((a / total, 0.7 * a / total), 1e-8)
    assert analysis.safety(300).inputs["Day and A"].share == close(0.7 * a / total, 1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_means_against_a_truth_table(seed):
    pick, names = random.Random(seed), "ABCDE"
    laws = [
        (pick.uniform(1e-4, 5e-3), pick.choice([40, 60, 100]), pick.choice([20, 40])) for _ in names
    ]
    gates = [pick.sample(range(5), pick.choice([2, 3])) for _ in range(3)]
    needed, negated = 1 + seed % 2, seed > 5
    lines = [f"event {n} = tested({r}, {i}, first = {f})" for n, (r, i, f) in zip(names, laws)]
    lines += [f"gate G{n} = 2 of ({', '.join(names[i] for i in g)})" for n, g in enumerate(gates)]
    lines += [f"gate H = {'not ' * negated}G2", f"top T = {needed} of (G0, G1, H)"]
    analysis = analysis_of("\n".join(["mission 300", *lines]))

    places, weights = np.polynomial.legendre.leggauss(12)
    t = np.concatenate([a + (b - a) * (places + 1) / 2 for a, b in pairwise(range(0, 301, 20))])
    weights = np.tile(weights, 15) / 30
    p = np.array([-np.expm1(-r * np.where(t < f, t, (t - f) % i)) for r, i, f in laws])

    def inputs(state):
        found = [sum(state[i] for i in gate) >= 2 for gate in gates]
        return [*found[:2], found[2] != negated]

    def top(state):
        return sum(inputs(state)) >= needed

    def mean(holds):
        states = filter(holds, product((False, True), repeat=5))
        return sum(np.where(np.array(s)[:, None], p, 1 - p).prod(axis=0) @ weights for s in states)

    total, safety = mean(top), analysis.safety()
    assert safety.pfd == close(total, 1e-9)
    for n, name in enumerate(("G0", "G1", "H")):
        own, both = mean(lambda s: inputs(s)[n]), mean(lambda s: inputs(s)[n] and top(s))  # noqa: B023
        assert safety.inputs[name] == close((own, both / total), 1e-8)
    for name, found in analysis.mean_importance().items():
        i = names.index(name)
        one, zero = (mean(lambda s: top((*s[:i], on, *s[i + 1 :]))) for on in (True, False))  # noqa: B023
        expected = p[i] @ weights, one - zero, 1 - zero / total, one / total
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-12)
    sets = []
    for members in (set(c) for size in range(6) for c in combinations(range(5), size)):
        if top([i in members for i in range(5)]) and not any(s <= members for s in sets):
            sets.append(members)
    means = sorted((p[list(s)].prod(axis=0) @ weights for s in sets), reverse=True)
    assert [found.probability for found in analysis.mean_cut_sets(limit=3)] == close(
        means[:3], 1e-8
    )
