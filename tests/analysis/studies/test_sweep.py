import math
import random

import pytest

import faulttree
from faulttree import ModelError, parse, summarize, what_if
from faulttree.analysis.studies import arrays
from tests.support.models import EXAMPLES

PUMPS = """
param lam = 1e-3/h
param q = 0.1
mission 100
top T = (A and B) or C
event A, B = exponential(lam)
event C = q
require T < 0.2
"""
KEYS = ("time", "probability", "reliability", "density", "hazard", "frequency")


def points(model, sweep, **options):
    return summarize(model, sweep=sweep, **options).to_dict()["results"][0]["sweep"]


def assert_equals_set(model, sweep):
    for point in points(model, sweep, show="probability"):
        alone = summarize(what_if(model, point["values"]), show="probability")
        alone = alone.to_dict()["results"][0]
        for key in KEYS:
            expected = alone[key] and pytest.approx(alone[key], rel=1e-10, abs=0)
            assert point[key] == expected, (point["values"], key)
        assert point["notes"] == alone["notes"]
        assert [r["met"] for r in point["requirements"]] == [
            r["met"] for r in alone["requirements"]
        ]


def random_model(rng):
    laws = ["p", "p * p", "1 - p", "0", "1", "0.3", "exponential(lam)", "weibull(1 + p, 500)"]
    laws += ["exponential(2 * lam)", "u"]
    lines = [f"event E{n} = {rng.choice(laws)}" for n in range(1, 6)]
    names = [f"E{n}" for n in range(6)]
    for n in range(3):
        a, b, c = rng.sample(names, 3)
        shapes = [
            f"{a} and {b}",
            f"2 of ({a}, {b}, {c})",
            f"{a} or ({b} and {c})",
            f"{a} or not E0",
        ]
        lines.append(f"gate G{n} = {rng.choice(shapes)}")
        names.append(f"G{n}")
    lines += [f"param p = {rng.choice([0, 0.2, 1])}", "param lam = 1e-3", "param u ~ beta(1, 9)"]
    lines += [f"event E0 = {rng.choice([0, 1])}", "mission 100", "require G0 < 0.3"]
    return parse("\n".join([*lines, "top T = G2 or (G0 and G1)"]))


def test_arrays_give_what_set_gives(monkeypatch):
    served, together = [], arrays.together

    def counted(*arguments):
        found = together(*arguments)
        served.extend(filter(None, found))
        return found

    monkeypatch.setattr(arrays, "together", counted)
    values = {"p": [0, 1, 0.4], "E0": [0.5, 0, 1], "lam": [0, 1e-4, 0.02], "u": [1, 0.5, 0]}
    for seed in range(12):
        rng = random.Random(seed)
        assert_equals_set(random_model(rng), {n: values[n] for n in rng.sample(list(values), 2)})
    assert len(served) > 30


@pytest.mark.parametrize(
    ("lines", "values"),
    [
        ("mission 100 * x\nevent A, B = exponential(1e-3)", [1, 2, 3]),
        ("mission 100\nevent A, B = exponential(1e-3)\nccf G = beta(x) of (A, B)", [0.3, 0, 1]),
        ("mission 100\nevent A, B = repairable(1e-3, repair_rate = x)", [0.1, 0, 1]),
        ("mission 100\nevent A, B = tested(1e-3, 30 * x)", [1, 2, 3]),
        ("event A, B = binomial(3, 0.1, x)", [1, 2, 3]),
        ("mission 100\nevent A, B = erlang(x, 0.01)", [1, 2, 3]),
        ("event A, B = 0.5\nrequire T < x", [0.1, 0.2, 0.3]),
        ("event A, B = x\nrequire T < 0.05", [0.1, 0.2, 0.3]),
    ],
)
def test_a_parameter_may_stand_anywhere(lines, values):
    assert_equals_set(parse(f"param x = 1\ntop T = A and B\n{lines}"), {"x": values})


def test_a_grid_against_its_formula():
    found = summarize(parse(PUMPS), sweep=["lam=1e-3/h,2e-3/h", "q=0:0.2:3"], show="mttf")
    expected = [[1.5 * (1 - q) / lam for q in (0, 0.1, 0.2)] for lam in (1e-3, 2e-3)]
    assert found.swept("mttf").tolist() == [pytest.approx(row) for row in expected]
    assert found.swept("met").tolist() == [[1, 1, 0], [1, 1, 0]]
    assert "1350" in str(found)


def test_curves_at_unlike_times_are_not_tabled():
    found = summarize(parse("param l = 1\ntop A\nevent A = exponential(l)"), sweep="l=1,100")
    assert found.swept("mttf") == pytest.approx([1, 0.01])
    assert "At " not in str(found) and "curve" not in found.render("csv")


def test_an_event_with_no_data_can_be_swept():
    found = summarize(parse("top T = A or B\nevent A\nevent B = 0.5"), sweep="A=0,0.5")
    assert found.swept("probability").tolist() == [0.5, 0.75]
    assert "lacks some" in found.to_dict()["results"][0]["notes"][0]


def test_end_states_follow_an_initiator():
    model = faulttree.load(EXAMPLES / "gas_leak.ft")
    found = summarize(model, sweep="Rupture=0,1/year,2/year")
    none, one, two = found.swept("end_states.Fire.frequency")
    assert two - one == pytest.approx(one - none) and one > none
    assert "Fire (per year)" in str(found)


def test_the_page_has_the_matrix_and_the_map():
    model = parse("top T = A and B\nevent A, B = 0.1\nrequire T < 0.1")
    page = summarize(model, sweep=["A=0.1,0.5", "B=0,0.7"]).render("html")
    assert "0.35*" in page and "requirements not met" in page


def test_many_points_of_few_events():
    model = parse("top T = (A and not B) or (B and C)\nevent A, B = 0\nevent C = 1e-9")
    found = summarize(model, sweep=["A=0:1:9", "B=0:1:9"])
    a, b = found.swept("A"), found.swept("B")
    assert found.swept("probability") == pytest.approx(a * (1 - b) + b * 1e-9, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("lamb=1,2", "did you mean lam"),
        ("q=0.5,1.5,0.1,0.2,0.3", "at q = 1.5"),
        ("lam=1,2", "give its unit"),
        ("lam=1,2/h", "each value its unit"),
        ("q=0:1:5:log", "above 0"),
        ("q=0:1", "not a range"),
        ("q=0,05", "comma"),
        ("q", "lacks"),
        ("A=0.1,0.2", "changes with time"),
        ("T=0,1", "no number to vary"),
        ("C=true,false", "0 is false"),
        (["q=0,1", "q=0,1"], "twice"),
        (["q=0,1", "C=0,1", "lam=1/h"], "one name or two"),
        (["q=0:1:1000", "lam=0:1/h:1000"], "100,000"),
    ],
)
def test_bad_sweeps(sweep, words):
    with pytest.raises(ModelError, match=words):
        summarize(parse(PUMPS), sweep=sweep)


def test_a_count_is_not_rounded():
    with pytest.raises(ModelError, match=r"at k = 1\.5"):
        points(parse("param k = 1\ntop A\nevent A = binomial(3, 0.1, k)"), "k=1:3:5")


def solved(text, solve):
    found = summarize(parse(text), solve=solve)
    return found, found.to_dict()["solve"]


def test_the_solution_is_on_the_side_that_meets():
    found, answer = solved(PUMPS, "lam=1e-5/h:1/h")
    assert math.log(1.5) / 100 * (1 - 1e-8) < answer["value"] < math.log(1.5) / 100
    assert "up to 0.004054 per hour" in str(found)


def test_a_lower_limit_is_rounded_up():
    found, answer = solved("param n = 2\ntop A\nevent A = 1 / n\nrequire A <= 0.3", "n=1:9")
    assert (answer["value"], answer["holds"]) == (pytest.approx(10 / 3), "above")
    assert "from 3.334" in str(found)


def test_a_sil_is_a_step():
    text = (
        "param T = 1 year\nmission 10 * T\ntop A\nevent A = tested(1e-6/h, T)\nrequire sil(A) >= 2"
    )
    found, answer = solved(text, "T=1month:10years")
    x = 1e-6 * answer["value"]
    assert 1 + math.expm1(-x) / x == pytest.approx(0.01, rel=1e-7)
    assert "up to 2.298 years" in str(found)


@pytest.mark.parametrize(("ends", "holds"), [("0:0.1", "everywhere"), ("0.5:1", "nowhere")])
def test_no_crossing(ends, holds):
    found, answer = solved(PUMPS, f"q={ends}")
    assert (answer["value"], answer["holds"]) == (None, holds)
    assert found.requirements_met == (holds == "everywhere")


def test_several_crossings():
    found, answer = solved("param x = 0\ntop A\nevent A = x * (1 - x)\nrequire A < 0.16", "x=0:1")
    assert [c["value"] for c in answer["crossings"]] == pytest.approx([0.2, 0.8], rel=1e-4)
    assert answer["value"] == pytest.approx(0.2) and "lowest of several" in str(found)


def test_solving_needs_a_requirement():
    with pytest.raises(ModelError, match="needs a requirement"):
        solved("top A\nevent A = 0.1", "A=0:1")


def test_a_use_whose_top_is_an_event_can_be_varied():
    model = parse("component C(p) { event X = p; top X }; use A, B = C(0.1); top T = A and B")
    found = summarize(model, sweep="A=0,0.5,1").swept("probability")
    assert found == pytest.approx([0, 0.05, 0.1])
    with pytest.raises(ModelError, match="are one event"):
        summarize(model, sweep=["A=0,1", "A.X=0,1"])


def test_a_condition_follows_the_swept_parameter(tmp_path):
    path, x = tmp_path / "if.xml", '<parameter name="x"/>'
    path.write_text(
        '<opsa-mef><define-fault-tree name="F"><define-gate name="T"><basic-event name="A"/>'
        '</define-gate><define-parameter name="x"><float value="0.2"/></define-parameter>'
        f'<define-basic-event name="A"><ite><lt>{x}<float value="0.5"/></lt><float value="0.1"/>'
        f"{x}</ite></define-basic-event></define-fault-tree></opsa-mef>",
        encoding="utf-8",
    )
    found = summarize(faulttree.load(path), sweep="x=0:1:6").swept("probability")
    assert found == pytest.approx([0.1, 0.1, 0.1, 0.6, 0.8, 1])
