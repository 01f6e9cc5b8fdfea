"""The renewal equation, against chains of stages, series and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, special, stats

import faulttree
from faulttree.errors import ModelError, NotDefinedError
from faulttree.laws.composite import Piecewise, Replaced
from faulttree.laws.lifetimes import Exponential, Uniform, Weibull
from faulttree.laws.repaired.renewal import Fixed, Renewal
from faulttree.laws.special import Gamma, Lognormal, Normal
from faulttree.numerics import volterra


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-36)


def curves(life, repair, times):
    """P(down), P(up) and the frequency."""
    return Renewal(life, repair).with_rises(np.array(times, dtype=float))


@pytest.mark.parametrize(
    ("up", "fails", "down", "mends", "times"),
    [
        (2, 0.02, 1, 0.1, [0.01, 60, 500, 1e5]),
        (2, 2e-6, 3, 3 / 8, [5, 100, 175_200]),
        (6, 1.0, 2, 1e-3, [3, 100, 1e4]),
    ],
)
def test_erlang_laws_match_their_chain(up, fails, down, mends, times):
    rates = np.diag([fails] * up + [mends] * down)
    states = np.array([linalg.expm((np.roll(rates, 1, axis=1) - rates) * t)[0] for t in times])
    found = curves(Gamma(up, fails), Gamma(down, mends), times)
    assert found.true == close(states[:, up:].sum(axis=1))
    assert found.false == close(states[:, :up].sum(axis=1))
    assert found.slope == close(fails * states[:, up - 1])
    repairs = Renewal(Gamma(up, fails), Gamma(down, mends)).falls(np.array(times, dtype=float))
    assert repairs == close(mends * states[:, -1])


@pytest.mark.parametrize(("life", "repair"), [(0.4, 0.3), (30.5, 0.5)])
def test_gamma_laws_of_one_rate_match_their_series(life, repair):
    t, n = np.array([1e-12, 0.3, 7.0, 45.0, 100.0]), np.arange(600)[:, None]
    failure = life + n * (life + repair)  # the shape of the time to each failure
    found = curves(Gamma(life, 1.0), Gamma(repair, 1.0), t)
    down = special.gammainc(failure, t) - special.gammainc(failure + repair, t)
    assert found.true == close(down.sum(axis=0))
    assert found.slope == close(stats.gamma.pdf(t, failure).sum(axis=0))


@pytest.mark.parametrize(("shape", "rate"), [(1.0, 0.1), (1.0, 1e-6), (0.5, 0.01), (3.0, 0.1)])
def test_a_fixed_repair_shifts_each_failure(shape, rate):
    t, n = np.array([1e-3, 7.9, 8.001, 16.5, 100.0, 700.0]), np.arange(90)[:, None]
    failure = stats.gamma(shape * (n + 1), loc=8.0 * n, scale=1 / rate)
    found = curves(Gamma(shape, rate), Fixed(8.0), t)
    assert found.true == close((failure.cdf(t) - failure.cdf(t - 8)).sum(axis=0))
    assert found.slope == close(failure.pdf(t).sum(axis=0))


def test_a_ripple_is_followed_until_it_dies():
    t, n = np.array([150.0, 700.0, 3000.0]), np.arange(700)[:, None]
    expected = stats.gamma.pdf(t, n + 1, loc=6.0 * n).sum(axis=0)
    assert curves(Exponential(1.0), Fixed(6.0), t).slope == close(expected)


def test_a_narrow_life_has_valleys_between_its_failures():
    t, n = np.array([60.0, 100.0, 150.0, 205.0]), np.arange(1, 5)[:, None]
    failure = stats.norm(100.0 * n + 2 * (n - 1), 5 * n**0.5)
    found = curves(Normal(100.0, 5.0), Fixed(2.0), t)
    assert found.slope == close(failure.pdf(t).sum(axis=0))


@pytest.mark.parametrize(
    ("life", "known"),
    [
        (Weibull(0.5, 1000.0, 100.0), stats.weibull_min(0.5, 100, 1000)),
        (Uniform(100.0, 150.0), stats.uniform(100, 50)),
    ],
)
def test_before_a_second_failure_can_come(life, known):
    def down(t):  # over the life's quantiles, where nothing is infinite
        return integrate.quad(lambda p: math.exp((known.ppf(p) - t) / 10), 0, known.cdf(t))[0]

    times = [99.0, 100.001, 140.0, 199.0]
    assert curves(life, Exponential(0.1), times).true == close([down(t) for t in times])


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        (Weibull(2.5, 1000.0), 1000 * math.gamma(1.4)),
        (Lognormal(5.0, 0.7), math.exp(5.245)),
        (Replaced(Exponential(0.01), 300.0), 100.0),
    ],
)
def test_the_long_run_is_the_share_of_the_mean_cycle(life, mean):
    found = curves(life, Fixed(24.0), [100 * mean, 1e15, np.inf])
    assert found.true == close([24 / (mean + 24)] * 3)
    assert found.slope == close([1 / (mean + 24)] * 3)


def test_a_life_or_a_repair_that_never_ends():
    times = [50.0, 1e9, np.inf]
    assert not curves(Exponential(0.0), Fixed(1.0), times).true.any()
    unmended = curves(Weibull(2.0, 100.0), Exponential(0.0), times)
    assert unmended.true == close([1 - math.exp(-0.25), 1, 1])
    burnt_in = Piecewise((Exponential(0.01), Exponential(0.0)), (100.0,))
    assert curves(burnt_in, Fixed(5.0), times).false[1:] == close([1, 1])


@pytest.mark.parametrize("trials", [3, 400])
def test_each_trial_of_a_batch_has_its_own_solution(trials):
    rate = np.geomspace(1e-3, 0.1, trials)[:, None]
    t, n = np.array([5.0, 12.0]), np.arange(2)[:, None, None]
    failure = stats.gamma(n + 1, loc=8.0 * n, scale=1 / rate)
    found = curves(Exponential(rate), Fixed(8.0), t)
    assert found.true == close((failure.cdf(t) - failure.cdf(t - 8)).sum(axis=0))


@pytest.mark.parametrize(("name", "value"), [("MOST_PIECES", 10), ("_TOLERANCE", 1.0)])
def test_a_solution_that_falls_short_is_refused(monkeypatch, name, value):
    monkeypatch.setattr(volterra, name, value)
    with pytest.raises(NotDefinedError, match="six digits"):
        curves(Weibull(9.0, 101.0 + value), Fixed(1.0), [1500])


WEARING = "repairable(life = weibull(2, 100), mttr = 5)"


def test_a_series_first_fails_by_its_life_laws():
    model = faulttree.parse(f"top T = A or B\nevent A, B = {WEARING}")
    assert faulttree.analyze(model).mttf() == close(100 / 2**0.5 * math.gamma(1.5))


@pytest.mark.parametrize("logic", ["A and B\ncrews 1 for (A, B)", "spare(A, B)", "pand(A, B)"])
def test_dependence_has_no_exact_solution(logic):
    model = faulttree.parse(f"event A, B = {WEARING}\ntop T = {logic}")
    with pytest.raises(NotDefinedError, match="not exponential"):
        faulttree.analyze(model).probability(50)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("fixed(3)", "only as the repair"),
        ("repairable(life = fixed(3), mttr = 1)", "only as the repair"),
        ("repairable(life = 0.1, mttr = 1)", "a life law belongs here"),
        (f"repairable(life = {WEARING}, mttr = 1)", "a life law belongs here"),
        ("repairable(life = weibull(2, 3), repair = tested(1, 2))", "a life law belongs here"),
        ("repairable(life = weibull(2, 3), repair = 8 h)", "the repair is a law"),
        ("repairable(rate = 1, repair = fixed(2))", "cannot take rate together with repair"),
    ],
)
def test_bad_laws(law, message):
    with pytest.raises(ModelError, match=message):
        faulttree.analyze(faulttree.parse(f"top A\nevent A = {law}")).probability(1)


def test_a_life_with_too_many_replacements_is_refused_and_left_to_simulation():
    law = "repairable(life = replaced(weibull(2.5, 1000), 168), mttr = 24)"
    with pytest.raises(NotDefinedError, match="six digits") as raised:
        faulttree.analyze(faulttree.parse(f"top A\nevent A = {law}")).probability(8760)
    assert "--show simulation" in raised.value.fix


def test_a_table_row_with_shape_scale_and_mttr(tmp_path):
    (tmp_path / "data.csv").write_text("name,shape,scale,mttr\nA,2,100,10\n", encoding="utf-8")
    (tmp_path / "tree.ft").write_text('top A\ninclude "data.csv"', encoding="utf-8")
    found = faulttree.analyze(faulttree.load(tmp_path / "tree.ft")).probability(5000)
    assert found == close(10 / (10 + 100 * math.gamma(1.5)))


def test_common_cause_splits_an_exponential_life_or_else_the_probability():
    def both(life, split=""):
        text = f"top T = A and B; event A, B = repairable(life = {life}, repair = fixed(5))"
        model = faulttree.parse(f"{text}; ccf G = beta(0.1{split}) of (A, B)")
        return faulttree.analyze(model).probability(5000)

    def either(common, own):
        return common + (1 - common) * own**2

    assert both("exponential(0.01)") == close(either(5 / 1005, 0.045 / 1.045))
    down = 5 / (5 + 100 * math.gamma(1.5))
    assert both("weibull(2, 100)", ", split = probability") == close(either(0.1 * down, 0.9 * down))
    with pytest.raises(ModelError, match="only the hazard of an exponential life"):
        both("weibull(2, 100)")
