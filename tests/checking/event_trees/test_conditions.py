"""An `if` whose test has no one value."""

import pytest

import faulttree
from tests.support.openpsa import TIME, event, parameter, x


def model_with(save, tested):
    step = x("if", x("gt", tested, 0.4), x("collect-formula", x("basic-event", name="A")))
    start = x("initial-state", step, x("sequence", name="S"))
    data = [
        event("A", x("uniform-deviate", 0.0, 0.2)),
        parameter("p", x("uniform-deviate", 0.0, 1.0)),
        parameter("q", x("parameter", name="p")),
    ]
    parts = [
        x("define-initiating-event", name="I", **{"event-tree": "T"}),
        x("define-event-tree", x("define-sequence", name="S"), start, name="T"),
        x("model-data", *data),
    ]
    return faulttree.load(save("m.xml", x("opsa-mef", *parts)))


def test_an_uncertain_test_is_taken_at_its_mean_and_not_sampled(save, run):
    analysis = faulttree.analyze(model_with(save, x("parameter", name="q")), "S")
    assert analysis.probability() == pytest.approx(0.1)
    assert "taken at its mean" in run("analyze m.xml").stdout
    with pytest.raises(faulttree.NotDefinedError, match="tests an uncertain number"):
        analysis.uncertainty()
    assert analysis.what_if(p=0.5).uncertainty().sd == pytest.approx(0.2 / 12**0.5, rel=0.01)


def test_the_mission_time_cannot_be_tested(save):
    with pytest.raises(faulttree.ModelError, match=r"m\.xml:1.*cannot test the mission time"):
        model_with(save, TIME)
