import math

import numpy as np
import pytest

import faulttree
from faulttree import Call, Event, Formula, Gate, House, Model, Number, Parameter
from tests.support.models import analysis_of, close

TIMED = "top A; event A = exponential(0.5)"


def test_every_public_name_exists():
    assert all(getattr(faulttree, name) for name in faulttree.__all__)


def test_result_has_the_shape_of_the_times():
    analysis, times = analysis_of(TIMED), np.arange(6.0).reshape(2, 3)
    assert type(analysis.probability(1)) is float
    assert analysis.reliability(times) == close(np.exp(-times / 2))
    assert analysis.probability([]).shape == (0,)


@pytest.mark.parametrize("time", [None, -1, math.nan, "soon", [1, -1]])
def test_wrong_time(time):
    with pytest.raises(faulttree.ModelError, match="time"):
        analysis_of(TIMED).probability(time)


def test_one_of_several_tops_must_be_named():
    text = "top A, B; event A = 0.1; event B = 0.2"
    assert analysis_of(text, "B").probability() == 0.2
    with pytest.raises(faulttree.ModelError, match="several"):
        analysis_of(text)


def test_model_built_in_code():
    model = Model(
        [
            Gate("T", Formula("and", ["On", Formula("atleast", ["A", "B", "C"], k=2)])),
            House("On", True),
            Parameter("life", Number(2, "week")),
            *(Event(name, Call("exponential", named={"mttf": "life"})) for name in "ABC"),
        ],
        unit="day",
        mission=7,
    )
    p = -math.expm1(-0.5)
    assert faulttree.analyze(model).probability() == close(3 * p**2 - 2 * p**3)
    with pytest.raises(AttributeError):
        model.title = "changed"


@pytest.mark.parametrize(
    "definition",
    [
        Gate("T", "Missing"),
        Gate("T", Formula("maybe", ["A"])),
        Gate("T", Formula("atleast", ["A"])),
        Event("T", math.nan),
        House("T", "false"),
        Gate("T", Formula("or", ["A"], k=2)),
        Gate("T", Formula("or", [Event("B", 0.1)])),
        Event("T", Call("exponential", [Number(1, "fortnight")])),
    ],
)
def test_model_built_in_code_is_checked(definition):
    with pytest.raises(faulttree.ModelError):
        faulttree.analyze(Model([definition, Event("A", 0.1)], ["T"]))


def test_one_name_is_not_taken_for_its_letters():
    assert Formula("not", "Pump").inputs == ("Pump",)
    assert Model([Event("Pump", 0.1)], "Pump").top_events == ("Pump",)


def test_summary_is_the_report():
    summary = faulttree.summarize(faulttree.parse(TIMED), time="30 min")
    assert summary.to_dict()["results"][0]["reliability"] == close(math.exp(-0.25))
    assert "0.778801" in str(summary)
