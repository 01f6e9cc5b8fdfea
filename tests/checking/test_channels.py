"""Channels: their modes as events, common cause with two β factors, and what is refused."""

import math

import pytest

import faulttree

# Before the first test, so that each mode has a closed form.
LAW = "channel(du = 1e-3/h, dd = 4e-3/h, interval = 100 h, mttr = 20 h)"
PAIR = f"mission 90 h\ntop T = A and B\nevent A, B = {LAW}\n"


def hidden(share):
    return -math.expm1(-share * 1e-3 * 90)


def detected(share):
    rate = share * 4e-3
    return rate / (rate + 0.05) * -math.expm1(-(rate + 0.05) * 90)


def either(*chances):
    return 1 - math.prod(1 - chance for chance in chances)


def probability(text, **options):
    return faulttree.analyze(faulttree.parse(text), **options).probability()


@pytest.mark.parametrize(
    ("group", "beta_d"),
    [
        ("beta(0.2)", 0.2),
        ("beta(0.2, detected = 0.05)", 0.05),
        ("mgl(0.2, detected = 0)", 0),
        ("phi(0.8, 0.2)", 0.2),
        ("alpha(0.8, 0.2, staggered = true)", 0.2),
    ],
)
def test_common_cause(group, beta_d):
    own = either(hidden(0.8), detected(1 - beta_d))
    expected = either(own**2, hidden(0.2), detected(beta_d))
    assert probability(f"{PAIR}ccf G = {group} of (A, B)") == pytest.approx(expected, rel=1e-12)


def test_splitting_the_probability_of_each_mode():
    own = either(0.8 * hidden(1), 0.9 * detected(1))
    found = probability(f"{PAIR}ccf G = beta(0.2, detected = 0.1, split = probability) of (A, B)")
    assert found == pytest.approx(either(own**2, 0.2 * hidden(1), 0.1 * detected(1)), rel=1e-12)


def test_a_mode_can_be_named():
    assert probability(PAIR, top="A.DD") == pytest.approx(detected(1))
    assert probability(PAIR.replace("A and B", "A.DU and A or B.DD")) == pytest.approx(
        either(hidden(1), detected(1))
    )
    grouped = PAIR.replace("A and B", "A.DU and B.DU") + "ccf G = beta(0.2) of (A, B)"
    assert probability(grouped) == pytest.approx(either(hidden(0.8) ** 2, hidden(0.2)))


def test_a_channel_is_set_as_a_whole():
    model = faulttree.parse(f"{PAIR}ccf G = beta(0.2, detected = 0.1) of (A, B)")
    found = faulttree.analyze(faulttree.what_if(model, A=True)).probability()
    assert found == pytest.approx(either(hidden(1), detected(0.9), detected(0.1)))
    with pytest.raises(faulttree.ModelError, match="only to true or false"):
        faulttree.what_if(model, {"A.DU": 0.1})


@pytest.mark.parametrize("top", ["A and B", "(A.DU or A.DD) and B"])
def test_a_mode_is_set_to_true_or_false(top):
    model, whole = faulttree.parse(PAIR.replace("A and B", top)), either(hidden(1), detected(1))
    for changes, of_a in [
        ({"A.DU": True}, 1),
        ({"A.DU": False}, detected(1)),
        ({"A.DU": False, "A.DD": False}, 0),
    ]:
        changed = faulttree.what_if(model, changes)
        assert faulttree.analyze(changed).probability() == pytest.approx(of_a * whole)


def test_a_repair_time_of_zero_leaves_failures_but_no_downtime():
    text = PAIR.replace("20 h", "0 h")
    assert probability(text, top="A.DD") == 0
    # Either channel fails in any way while the other has a hidden failure.
    found = faulttree.analyze(faulttree.parse(text)).frequency()
    assert found == pytest.approx(2 * 5e-3 * hidden(1) * (1 - hidden(1)))


def test_a_switch_can_be_a_word():
    law = "periodic_test(1e-3/h, repair_rate = 0.1/h, interval = 50 h, first = 50 h, duration = 5 h"
    text = f"mission 52 h\ntop A\nevent A = {law}, available = "
    assert probability(f"{text}false)") == probability(f"{text}0)") > 0.9
    assert probability(f"{text}true)") == probability(f"{text}1)") < 0.1


def test_sampled_arguments():
    """The mean of 1 − e^(−c·λt) over a uniform coverage c."""
    text = (
        "mission 90 h\ntop A.DU\nevent A = channel(du = 1e-2/h, interval = 100 h, "
        "mttr = ~uniform(1 h, 9 h), coverage = ~uniform(0, 1), overhaul = 300 h)"
    )
    found = faulttree.analyze(faulttree.parse(text)).uncertainty()
    assert found.mean == pytest.approx(1 + math.expm1(-0.9) / 0.9, rel=0.02)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("event C = tested(1e-6, 100, coverage = 1.2)", "coverage must be between 0 and 1"),
        ("event C = tested(1e-6, 0)", "interval must be above 0"),
        ("event C = tested(1e-6, 100, coverage = 0.5, overhaul = 50)", "overhaul is shorter"),
        ("event C = channel(du = 1e-6, dc = 0.5, interval = 9, mttr = 1)", "du together with dc"),
        ("event C = tested(1e-6, 0.1 s)", "past the limit of 1,000,000"),
        ("event A.DU = 0.1", "needs it for a mode"),
        ("ccf G = beta(1.1) of (A, B)", "between 0 and 1"),
        ("ccf G = beta(0.1, detected = -0.1) of (A, B)", "between 0 and 1"),
        ("ccf G = phi(0.9, 0.1, detected = 0.1) of (A, B)", "has no β"),
        ("ccf G = beta(0.1, detected = 0.1) of (C, D); event C, D = 0.1", "are no channels"),
        ("ccf G = beta(0.1) of (A, C); event C = tested(1e-3, 100)", "only some members"),
        ("ccf G = beta(0.1) of (A.DU, B.DU)", "cannot be in a group"),
        ("top U = spare(A, B); ccf G = beta(0.1) of (A, B)", "group, which cannot be the spare"),
        (f"event C = {LAW} standby exponential(1e-5)", "cannot have a standby law"),
        ("top U = A.DN", "give the channel A a coverage"),
        ("fdep A -> (B)", "cannot be failed by a trigger"),
    ],
)
def test_refusals(save, run, line, message):
    done = run(f"analyze {save('m.ft', PAIR + line)}")
    assert done.exit_code == 2
    assert message in done.stderr
    assert "m.ft:4:" in done.stderr


@pytest.mark.parametrize("option", ["--time 1e9", "--times 0,1e9", "--times 0:1e9:3"])
def test_too_many_tests_until_a_given_time(save, run, option):
    done = run(f"analyze {save('m.ft', PAIR)} {option}")
    assert done.exit_code == 2
    assert "proof tests until the time of analysis" in done.stderr
