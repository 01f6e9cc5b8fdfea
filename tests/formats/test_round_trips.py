"""Random models keep their numbers, labels and parameters through `convert`."""

import random
from pathlib import Path

import pytest

import faulttree
from faulttree import Parameter
from tests.support.models import EXAMPLES, close
from tests.support.openpsa import HAS_SCRAM, SCRAM_DIGITS, scram
from tests.support.trees import random_tree

HOURS = {"hours": 1, "days": 24, "years": 8760}
NAMES = ["4kV bus", "and", "P-1.fts", "P-1_fts", "Válvula", "泵", "top", "is", "standby", "a--b"]
NAMES += ["of", "needs", 'x"y', "#1", "min", "पंप", "V1", "V2", "V3", "E<&>"]
LABELS = ["", "", 'The 19\\" rack', "a # b // c; d", "C:\\\\x <&>", "“hot”, or " * 12 + "cold"]
GROUPS = ["beta(0.1", "mgl(0.2, 0.3", "mgl(0.2", "alpha(0.9, 0.07, 0.03", "phi(0.8, 0.15, 0.05"]


def random_law(rng, hours, rate, share):
    """For a file whose unit is this many hours; `rate` and `share` are parameters."""
    bare, span = f"{rng.uniform(1e-4, 1e-3) * hours:.3g}", f"{rng.uniform(500, 3000) / hours:.3g}"
    return rng.choice(
        [
            f"= {rng.uniform(0.01, 0.5):.3g}",
            "= 12.5%",
            f"= 1 - (1 - {share})^2 / (3 - -1)",
            "= reliability(0.9)",
            f"= exponential({bare})",
            f"= exponential(2 * {rate})",
            f"= exponential({rate} + 3/year + 5e4 FIT)",
            f"= exponential(mttf = {span})",
            f"= exponential(mttf = max({span}, 6 weeks))",
            f"= exponential(~uniform({bare}, 20/year))",
            f"= weibull(1.5, {span}, 2 days)",
            f"= repairable({rate}, mttr = {span})",
            f"= tested({bare}, 13 days)",
            f"= glm({share}, {bare}, repair_rate = {rate})",
            f"= periodic_test({bare}, repair_rate = 2/day, interval = 11 days, first = 7 h)",
            f"= at(exponential({rate}), {span})",
            f"= {share} * (1 - exp(-time() / 2 months))",
            f"= ite(gt(time(), {span}), 0.2, 0.1)",
            "~ lognormal(median = 0.01, ef = 2)",
            "~ lognormal(mean = 0.02, sd = 0.005)",
            "~ beta(2, 30)",
            "~ histogram(0, 0.1, 3, 0.2, 1)",
        ]
    )


def random_files(seed):
    """A tree in one file, and its data in two of any units."""
    rng, tree = random.Random(seed), random_tree(seed, events=9)
    names = dict(zip([*tree.rates, *tree.gates], rng.sample(NAMES, len(NAMES)))) | {"Top": "Top"}
    quoted = {old: f"`{new}`" for old, new in names.items()}
    head = {old: f'{new} "{rng.choice(LABELS)}"' for old, new in quoted.items()}
    lines = [f"unit {rng.choice(list(HOURS))}", 'title "A & B"', "mission 1000 h", "top Top"]
    for name, node in tree.gates.items():
        lines.append(f"gate {head[name]} = {node._replace(inputs=[*map(quoted.get, node.inputs)])}")
    files, events = {"tree.ft": lines}, list(tree.rates)
    for number, own in enumerate([events[:5], events[5:]]):
        unit, hours = rng.choice(list(HOURS.items()))
        rate, share = f"rate{number}", f"`share-{number}`"
        value = rng.choice([f"= {2e-4 * hours}", "= 2/year", "~ gamma(4, 0.5/year)"])
        laws = [random_law(rng, hours, rate, share) for _ in own]
        lines = [f"unit {unit}", f'param {rate} "A rate" {value}', f"param {share} = 0.3"]
        if number and rng.random() < 0.6:
            laws[:3], members = [laws[0]] * 3, ", ".join(map(quoted.get, own[:3]))
            lines.append(
                f'ccf All "Alike" = {rng.choice(GROUPS)}, split = probability) of ({members})'
            )
        files[f"data{number}.ft"] = lines + [f"event {head[e]} {law}" for e, law in zip(own, laws)]
    return {name: "\n".join(lines) for name, lines in files.items()}


def converted(model, path):
    faulttree.save(model, path)
    return faulttree.load(path)


def curve(model, top=None):
    per_unit = HOURS[f"{model.unit}s"]
    return list(faulttree.analyze(model, top).probability([30 / per_unit, 1000 / per_unit]))


def labels(model):
    return sorted(known.label for known in model.definitions if known.label)


def text_of(path):
    return Path(path).read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(16))
def test_random_static_models(save, seed):
    model = faulttree.load(*(save(*file) for file in random_files(seed).items()))
    expected, as_ft, as_xml = curve(model), converted(model, "a.ft"), converted(model, "b.xml")
    for other in (as_ft, as_xml, converted(as_xml, "c.ft")):
        assert curve(other) == close(expected, 1e-9)
        assert (labels(other), other.title) == (labels(model), model.title)
        assert sum(isinstance(known, Parameter) for known in other.definitions) == 4
    assert {d.name for d in as_ft.definitions} == {d.name for d in model.definitions}
    assert faulttree.analyze(as_ft).probability() == close(expected[1], 1e-9)
    faulttree.save(as_ft, "again.ft")
    assert sorted(text_of("again.ft").split()) == sorted(text_of("a.ft").split())
    if HAS_SCRAM:
        assert scram("b.xml", 1000)["Top"] == close(expected[1], SCRAM_DIGITS)


def random_dependent_part(rng):
    a, b, c, d = (f"{rng.uniform(0.01, 0.05):.3g}" for _ in range(4))
    return f"""unit days
    network Net "Cut" from from to `a z` {{
      from -- node : N1; node -> `a z` : N2 and N1; from -- 3; 3 -- `a z` : N2; node node : N3
    }}
    event N1 = piecewise(exponential({a}) until 3, weibull(2, 50))
    event N2 = aged(bathtub({b}, wear_from = 20, wear_shape = 2), 5); undeveloped N3 = {c}
    markov M "Wear" {{ start start; start -> failed : {a}; failed -> `x y` : {b}; failed `x y` }}
    markov W every 2 {{ start 1; 1 -> 2 : {c}; 2 -> 1 : {d}; failed 2 }}
    gate Spared = spare(S1, S2); event S1, S2 = exponential({a}) standby exponential({d})
    gate Crewed = 2 of (R[1..3]); event R[1..3] = repairable({c}, mttr = 4); crews 1 for (R[1..3])
    gate Ordered = {rng.choice(["pand", "por"])}(O1, O2); event O[1..3] = exponential({b})
    fdep O3 -> (O1) : {d}; gate Queued = Q1 and Q2; event Q1, Q2 = exponential({c}); seq (Q1, Q2)
    gate Asked = M is failed and not H; house H = false
    require mttf(Spared) > 10; require Net < 50%; require frequency(Crewed) <= {a}"""


@pytest.mark.parametrize("unit", HOURS)
def test_what_only_ft_holds(save, unit):
    tops = "Net, M, W, Spared, Crewed, Ordered, Queued, Asked"
    save("part.ft", random_dependent_part(random.Random(unit)))
    model = faulttree.load(
        save("a.ft", f'unit {unit}; mission 9 days; top {tops}; include "part.ft"')
    )
    again = converted(model, "b.ft")
    assert again.top_events == model.top_events
    for top in model.top_events:
        assert curve(again, top) == close(curve(model, top), 1e-9)
        ours, theirs = (faulttree.analyze(m, top).requirements() for m in (again, model))
        assert [(v.met, v.value) for v in ours] == [(v.met, close(v.value, 1e-9)) for v in theirs]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_examples_keep_their_definitions(folder, path):
    model = faulttree.load(path)
    again = converted(model, "a.ft")
    assert {d.name: d for d in again.definitions} == {d.name: d for d in model.definitions}
    assert (again.mission, again.dependencies) == (model.mission, model.dependencies)


def test_ft_looks_typed(folder):
    text = """title "Pumps"
unit days
mission 30

param lam "Per day" ~ lognormal(mean = 0.001, ef = 3)

top T "No flow" = Tank or (Trains and not Test)
gate Trains = 2 of (P1, P2, P3)

event P[1..3] "Pump stops" = exponential(lam)
event Tank = 0.1%
house Test = false

ccf Pumps = beta(0.1) of (P1, P2, P3)
"""
    faulttree.save(faulttree.parse(text), "a.ft")
    assert text_of("a.ft") == text


def test_gates_run_from_the_top_down(folder):
    text = "gate C = X; gate B = C; gate D = X; gate A = D or C; top T = A and B; event X"
    names = [known.name for known in converted(faulttree.parse(text), "a.ft").definitions]
    assert names == ["T", "A", "D", "B", "C", "X"]


def test_mission_is_kept_with_no_timed_law(folder):
    model = converted(faulttree.parse("mission 5; top A; event A = 0.1"), "a.ft")
    assert model.mission.value == 5


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("top T = pand(A, B)", "pand"),
        ("top T = spare(A, B)", "spare"),
        ("top T = A and B; mutex (A, B)", "mutex"),
        ("top T = A and B; ccf G = beta(0.1) of (A, B)", "splits a hazard"),
        ("top C; event C = gamma(2, 3)", "gamma"),
        ("network N from a to b { a -- b : A }", "network"),
        ("markov M { start a; a -> b : 1; failed b }", "Markov"),
    ],
)
def test_what_xml_cannot_hold_is_named(save, text, named):
    with pytest.raises(faulttree.ModelError, match=named):
        faulttree.save(
            faulttree.parse(f"{text}; event A, B = exponential(1)"), save("a.xml", "old")
        )
    assert text_of("a.xml") == "old"


@pytest.mark.parametrize("path", ["a.ft", "a.xml"])
def test_parameter_with_no_value_is_not_written_as_a_number(folder, path):
    model = faulttree.Model([Parameter("p", None), faulttree.Event("A", "p")], ["A"])
    with pytest.raises(faulttree.ModelError, match="p with no value"):
        faulttree.save(model, path)
