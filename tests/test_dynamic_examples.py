"""The examples of dynamic fault trees, each against its formula."""

import math

import faulttree
from tests.support.models import EXAMPLES, close


def test_transfer_switch():
    """The mains last; or they fail before the switch, and the generator lasts from then on."""
    analysis = faulttree.analyze(faulttree.load(EXAMPLES / "transfer_switch.ft"))
    mains, generator, switch, t = 2e-4, 1e-3, 5e-5, 1000
    either = mains + switch
    handed_over = mains * (math.exp(-either * t) - math.exp(-generator * t)) / (generator - either)
    assert analysis.reliability() == close(math.exp(-mains * t) + handed_over, 1e-9)
    assert analysis.mttf() == close(1 / mains + mains / either / generator, 1e-9)


def test_shared_pump():
    """Two pumps always run, and the second failure among them is one too many."""
    model = faulttree.load(EXAMPLES / "shared_pump.dft")
    analysis, pumps, both, t = faulttree.analyze(model), 2e-4, 2.1e-4, 1000
    assert not model.warnings
    assert analysis.reliability(t) == close((1 + pumps * t) * math.exp(-both * t), 1e-9)
    assert analysis.mttf() == close(1 / both + pumps / both**2, 1e-9)


def test_standby_pumps():
    analysis = faulttree.analyze(faulttree.load(EXAMPLES / "standby_pumps.ft"))
    rate, own, common, repair = 5e-4, 4.5e-4, 5e-5, 0.05
    assert analysis.mttf() == close((2 * own + common + repair) / (rate**2 + common * repair), 1e-9)
    # Balance across the cuts between none, one and both down.
    one = rate / repair
    both = (common + rate * one) / repair
    assert analysis.probability() == close(both / (1 + one + both), 1e-9)


def test_wearing_pumps():
    """Until the first overhaul ends, a pump may fail if the other and the spare then last."""
    from scipy.integrate import quad

    def lasts(t):
        return math.exp(-((t / 3000) ** 2))

    one_failure = quad(lambda t: 2 * t / 3000**2 * lasts(t) * lasts(2000 - t), 0, 2000)[0]
    expected = 1 - lasts(2000) ** 2 - 2 * one_failure * lasts(2000)
    model = faulttree.what_if(faulttree.load(EXAMPLES / "wearing_pumps.ft"), Overhaul="2001 h")
    found = faulttree.analyze(model).simulate(2000, samples=20_000)
    assert found.probability.estimate == close(expected, 0.05)
