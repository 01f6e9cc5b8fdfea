"""Alignments and substitutions, against truth tables and SCRAM."""

import json
import math
import random
import subprocess
from itertools import product
from xml.etree import ElementTree

import pytest

import faulttree
from tests.support.openpsa import (
    SCRAM_DIGITS,
    TIME,
    event,
    gate,
    needs_scram,
    parameter,
    refs,
    x,
)

NAMES = "ABCDEF"
TRUE, FALSE = x("constant", value="true"), x("constant", value="false")


def basic(*names):
    return [x("basic-event", name=name) for name in names]


def substitution(hypothesis, target=FALSE, *more, name="S", **attributes):
    parts = x("hypothesis", hypothesis), *more, x("target", target)
    return x("define-substitution", *parts, name=name, **attributes)


def phase(name, fraction, *steps):
    return x("define-phase", *steps, name=name, **{"time-fraction": fraction})


def alignment(*phases):
    return x("define-alignment", *phases, name="Year")


def set_house(name, state=True):
    return x("set-house-event", TRUE if state else FALSE, name=name)


def model_of(inside, *outside):
    return x("opsa-mef", x("define-fault-tree", *inside, name="FT"), *outside)


NEVER_BOTH = substitution(x("and", *basic("A", "B")))
SERVICE = alignment(phase("Run", 0.75), phase("Service", 0.25, set_house("H")))
SMALL = [
    gate("T", x("and", *refs("G", "C"))),
    gate("G", x("or", *refs("A", "B", "H"))),
    x("define-house-event", FALSE, name="H"),
    *(event(name, p) for name, p in zip("ABC", (0.1, 0.2, 0.3))),
]
JUST_ONE = 0.1 * 0.8 + 0.9 * 0.2  # of A and B


class RandomPlant:
    """Two tops over six events and two house events, with three substitutions and three phases."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.chances = {name: rng.randint(1, 9) / 10 for name in NAMES}
        self.gates = {f"G{i}": (rng.randint(1, 2), rng.sample(NAMES, 3)) for i in range(4)}
        self.gates |= {"T": (2, ["G0", "G1", "H"]), "U": (2, ["G2", "G3", "K"])}
        drawn = [rng.sample(NAMES, 4) for _ in range(3)]
        self.rules = [(names[:3], rng.choice([None, names[3]])) for names in drawn]
        self.phases = {
            f"P{i}": (share, {house: rng.random() < 0.5 for house in rng.sample("HK", i)})
            for i, share in enumerate([0.5, 0.3, 0.2])
        }

    def text(self):
        def at_least(k, inputs):
            return x("atleast", *inputs, min=k) if k > 1 else x("or", *inputs)

        inside = [gate(name, at_least(k, refs(*of))) for name, (k, of) in self.gates.items()]
        inside += [event(name, p) for name, p in self.chances.items()]
        inside += [x("define-house-event", FALSE, name=name) for name in "HK"]
        rules = [
            substitution(at_least(2, basic(*of)), basic(to)[0] if to else FALSE, name=f"S{i}")
            for i, (of, to) in enumerate(self.rules)
        ]
        phases = [
            phase(name, share, *(set_house(*pair) for pair in houses.items()))
            for name, (share, houses) in self.phases.items()
        ]
        return model_of(inside, *rules, alignment(*phases))

    def failing(self, top, houses):
        """Each set of failed events that obeys the substitutions and causes the top."""
        for states in product([False, True], repeat=len(NAMES)):
            value = {"H": False, "K": False, **houses, **dict(zip(NAMES, states))}
            for name, (k, of) in self.gates.items():
                value[name] = sum(value[one] for one in of) >= k
            obeyed = (sum(map(value.get, of)) < 2 or value.get(to) for of, to in self.rules)
            if value[top] and all(obeyed):
                yield frozenset(name for name in NAMES if value[name])

    def probability(self, top, houses):
        return sum(
            math.prod(p if name in failed else 1 - p for name, p in self.chances.items())
            for failed in self.failing(top, houses)
        )


def scram_phases(path):
    """The probability by top and phase."""
    command = ["scram", "--bdd", "--probability", "true", "--mission-time", "8760", path]
    done = subprocess.run(command, capture_output=True, check=True, timeout=60)
    tops = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {(top.get("name"), top.get("phase")): float(top.get("probability")) for top in tops}


@pytest.mark.parametrize("seed", range(10))
def test_against_truth_tables(save, seed):
    plant = RandomPlant(seed)
    model = faulttree.load(save("m.xml", plant.text()))
    faulttree.save(model, "again.xml")
    assert "alignments" in str(faulttree.save(model, "plain.ft"))
    for top in "TU":
        failing = set(plant.failing(top, {}))
        minimal = {one for one in failing if not any(other < one for other in failing)}
        for path in ("m.xml", "again.xml", "plain.ft"):
            analysis = faulttree.analyze(faulttree.load(path), top)
            assert analysis.probability() == pytest.approx(plant.probability(top, {}))
            assert {frozenset(found.events) for found in analysis.cut_sets()} == minimal
        each = {name: (f, plant.probability(top, on)) for name, (f, on) in plant.phases.items()}
        for path in ("m.xml", "again.xml"):
            year = faulttree.analyze(faulttree.load(path), top).alignments()["Year"]
            assert year.phases == {name: pytest.approx(pair) for name, pair in each.items()}
            assert year.probability == pytest.approx(sum(f * p for f, p in each.values()))


@needs_scram
@pytest.mark.parametrize("seed", range(10))
def test_against_scram(save, seed):
    model = faulttree.load(save("m.xml", RandomPlant(seed).text()))
    faulttree.save(model, "again.xml")
    ours = {
        (top, name): found.probability
        for top in "TU"
        for name, found in faulttree.analyze(model, top).alignments()["Year"].phases.items()
    }
    for path in ("m.xml", "again.xml"):
        assert ours == pytest.approx(scram_phases(path), rel=SCRAM_DIGITS)


def timed(*outside):
    law = x("exponential", x("parameter", name="rate"), TIME)
    return model_of([*SMALL[:-1], event("C", law), parameter("rate", 1e-4)], *outside)


def test_a_phase_takes_the_whole_time_and_may_set_parameters(save):
    harsh = phase("Harsh", 0.25, set_house("H"), x("set-parameter", 3e-4, name="rate"))
    model = faulttree.load(save("m.xml", timed(alignment(phase("Run", 0.75), harsh))))
    faulttree.save(model, "again.xml")
    for one in (model, faulttree.load("again.xml")):
        phases = faulttree.analyze(one).alignments()["Year"].phases
        assert phases["Run"].probability == pytest.approx(0.28 * -math.expm1(-0.876))
        assert phases["Harsh"].probability == pytest.approx(-math.expm1(-3 * 0.876))


@needs_scram
def test_scram_shortens_the_time_by_the_fraction(save):
    analysis = faulttree.analyze(faulttree.load(save("m.xml", timed(SERVICE))))
    ours = analysis.alignments(0.25 * 8760)["Year"].phases["Service"].probability
    assert ours == pytest.approx(scram_phases("m.xml")["T", "Service"], rel=SCRAM_DIGITS)


def test_alignments_in_every_view(save, run):
    save("m.xml", model_of(SMALL, SERVICE))
    mean = 0.75 * 0.084 + 0.25 * 0.3
    for show in ("", "--show probability", "--show alignments", "--show all"):
        result = json.loads(run(f"analyze m.xml --format json {show}").stdout)["results"][0]
        assert result["alignments"]["Year"]["probability"] == pytest.approx(mean)
    assert "alignments" not in run("analyze m.xml --format json --show gates").stdout
    assert "0.138" in run("analyze m.xml").stdout
    assert "T,Year,Service,0.25,0.3," in run("analyze m.xml --format csv --show alignments").stdout
    run("report m.xml -o page.html")
    with open("page.html", encoding="utf-8") as page:
        assert "(weighted mean)" in page.read()


def test_a_model_with_no_alignment_says_nothing_of_them(save, run):
    save("m.xml", model_of(SMALL))
    assert "alignment" not in run("analyze m.xml --format json --show all").stdout
    assert "has no alignment" in run("analyze m.xml --show alignments").stderr


def test_every_top_is_constrained_and_inner_gates_are_not(save, run):
    save("m.xml", model_of([*SMALL, NEVER_BOTH]))
    save("r.ft", "require G < 0.27")
    line = "analyze m.xml r.ft --top T --top G --top A --show probability,gates --format json"
    results = json.loads(run(line).stdout)["results"]
    found = {result["top"]: result["probability"] for result in results}
    assert found == pytest.approx({"T": 0.3 * JUST_ONE, "G": JUST_ONE, "A": 0.08})
    assert results[0]["gates"]["G"] == pytest.approx(0.28)
    alone = json.loads(run("analyze m.xml r.ft --format json").stdout)["results"][0]
    assert alone["requirements"][0]["value"] == pytest.approx(JUST_ONE)
    model = faulttree.load("m.xml")
    assert faulttree.analyze(model).what_if(C=1.0).probability() == pytest.approx(JUST_ONE)
    assert faulttree.analyze(model, "A").what_if(B=0.5).probability() == pytest.approx(0.05)
    assert "0.078" in run("explain m.xml").stdout
    assert "0.078" in faulttree.draw(model)._repr_svg_()
    assert "cannot hold substitutions" in run("convert m.xml r.ft -o out.ft").stderr
    assert run("convert m.xml -o out.dft").exit_code == 2


def test_sequences(save, run):
    save("m.xml", model_of(SMALL, NEVER_BOTH, SERVICE))
    rows = "S1 : not T -> Safe\nS2 : T -> Fire"
    save("e.ft", f"initiator Leak = 0.1/year\neventtree E from Leak {{\n{rows}\n}}")
    found = json.loads(run("analyze m.xml e.ft --format json").stdout)["initiators"]["Leak"]
    safe, fire = found["sequences"]["E.S1"], found["sequences"]["E.S2"]
    assert fire["probability"] == pytest.approx(0.3 * JUST_ONE)
    assert safe["probability"] == pytest.approx(0.98 - 0.3 * JUST_ONE)
    mean = 0.3 * (0.75 * JUST_ONE + 0.25 * 0.98)
    assert fire["alignments"]["Year"]["probability"] == pytest.approx(mean)
    assert "Sequences by phase" in run("analyze m.xml e.ft").stdout
    table = run("analyze m.xml e.ft --show alignments --format csv").stdout
    assert "Leak,E.S2,Year,Service,0.25,0.29" in table


def test_an_outcome_by_phase_and_beside_a_gate(save, run, folder):
    save("m.xml", model_of(SMALL, NEVER_BOTH, SERVICE))
    rows = "S1 : not G -> Safe\nS2 : G -> Fire"
    save("e.ft", f"initiator Leak = 0.1/year\neventtree E from Leak {{\n{rows}\n}}")
    found = json.loads(run("analyze m.xml e.ft --top Fire --show alignments --format json").stdout)
    mean = found["results"][0]["alignments"]["Year"]["probability"]
    assert mean == pytest.approx(0.75 * JUST_ONE + 0.25 * 0.98)
    for command, name in (("draw", "p.svg"), ("report", "p.html")):
        assert run(f"{command} m.xml e.ft --top Fire --top T -o {name}").exit_code == 0
        picture = (folder / name).read_text(encoding="utf-8")
        assert "T with substitutions" in picture and f"P = {0.3 * JUST_ONE:.4g}" in picture


def forks(heading, works, fails):
    def path(state, formula, onward):
        return x("path", x("collect-formula", formula), onward, state=state)

    top = x("gate", name=heading)
    paths = path("works", x("not", top), works), path("fails", top, fails)
    return x("fork", *paths, **{"functional-event": f"F{heading}"})


def event_tree(name, headings, start, **sequences):
    parts = [x("define-functional-event", name=f"F{heading}") for heading in headings]
    parts += [x("define-sequence", steps, name=end) for end, steps in sequences.items()]
    return x("define-event-tree", *parts, x("initial-state", start), name=name)


LEAK = x("define-initiating-event", name="Leak", **{"event-tree": "E"})


def sequences_of(run):
    found = json.loads(run("analyze m.xml --format json").stdout)
    return found["initiators"]["Leak"]["sequences"]


@pytest.mark.parametrize("seed", range(5))
def test_random_sequences_against_truth_tables(save, run, seed):
    plant = RandomPlant(seed)
    plant.gates |= {"Both": (2, ["T", "U"])}
    safe, damage, loss = (x("sequence", name=name) for name in ("Safe", "Damage", "Loss"))
    start = forks("T", safe, forks("U", damage, loss))
    trees = LEAK + event_tree("E", "TU", start, Safe="", Damage="", Loss="")
    save("m.xml", plant.text().replace("</opsa-mef>", f"{trees}</opsa-mef>"))
    found = sequences_of(run)
    for name, (_, houses) in plant.phases.items():
        both, first = (plant.probability(top, houses) for top in ("Both", "T"))
        for sequence, expected in (("Loss", both), ("Damage", first - both)):
            row = found[sequence]["alignments"]["Year"]["phases"][name]
            assert row["probability"] == pytest.approx(expected)


def test_a_phase_may_turn_a_link(save, run):
    test = x("gt", x("parameter", name="rate"), 1.0)
    link = x("if", test, x("event-tree", name="Later"))
    first = event_tree("E", "", x("sequence", name="Calm"), Calm=link)
    later = event_tree("Later", "", x("sequence", name="Storm"), Storm="")
    save("m.xml", timed(LEAK, first, later, only(x("set-parameter", 2.0, name="rate"))))
    calm = sequences_of(run)["Calm"]
    assert (calm["probability"], calm["alignments"]["Year"]["probability"]) == (1, 0)
    assert "only a phase leads from Leak to Storm" in run("analyze m.xml").stdout


def only(*steps):
    return alignment(phase("P", 1, *steps))


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (alignment(), "has no phase"),
        (alignment(phase("P", 0.5), phase("Q", 0.4)), "add up to 0.9"),
        (alignment(phase("P", 1.5), phase("Q", -0.5)), "from 0 to 1"),
        (alignment(phase("P", "nan")), "from 0 to 1"),
        (alignment(phase("P", "half")), "must be a number"),
        (alignment(phase("P", 0.5), phase("P", 0.5)), "defined twice"),
        (SERVICE + SERVICE, "defined twice"),
        (only(set_house("A")), "no house event"),
        (only(set_house("H"), set_house("H", False)), "both true and false"),
        (only(x("set-gate", name="G")), "cannot be read"),
        (only(x("set-parameter", 1, name="q")), "unit is in doubt"),
        (only(x("set-parameter", 1, name="q", unit="float")), "no parameter"),
        (only(x("set-parameter", TIME, name="rate")), "mission time"),
        (only(x("set-parameter", -1, name="rate")), "rate"),
        (substitution(*basic("A", "B"), x("source", *basic("A"))), "truncated cut sets"),
        (substitution(*basic("A", "B"), type="exchange-event"), "truncated cut sets"),
        (substitution(*basic("A", "B"), type="delete-terms"), "must be false"),
        (substitution(*refs("G")), "only basic events"),
        (substitution(TRUE), "only basic events"),
        (substitution(*basic("A", "Z")), "Z is not defined"),
        (x("define-substitution", name="S"), "<hypothesis> and <target>"),
    ],
)
def test_refusals(save, part, said):
    with pytest.raises(faulttree.ModelError, match=said) as caught:
        faulttree.load(save("m.xml", timed(part)))
    assert "m.xml:1" in str(caught.value)


def saved(path, *outside, inside=SMALL):
    path.write_text(model_of(inside, *outside), encoding="utf-8")
    return faulttree.load(path)


def test_each_phase_follows_a_sweep(tmp_path):
    found = faulttree.summarize(saved(tmp_path / "a.xml", SERVICE), sweep="C=0.1,0.5,0.9")
    expected = [c * (0.75 * (1 - 0.9 * 0.8) + 0.25) for c in (0.1, 0.5, 0.9)]
    assert found.swept("alignments.Year.probability") == pytest.approx(expected)


def test_diff_compares_the_phases(tmp_path):
    old = saved(tmp_path / "old.xml", SERVICE)

    def changes(*parts, **options):
        found = faulttree.diff(old, saved(tmp_path / "new.xml", *parts, **options)).to_dict()
        assert found["same"] == (not found["changes"])
        return [(change["kind"], change["name"]) for change in found["changes"]]

    both = [("phase", "Year.Run"), ("phase", "Year.Service")]
    assert changes(SERVICE) == []
    assert changes() == both
    assert changes(alignment(phase("Run", 0.5), phase("Service", 0.5, set_house("H")))) == both
    assert changes(alignment(phase("Run", 0.75), phase("Service", 0.25))) == both[1:]
    # With H false, as it is outside the service, G is as it was.
    other = gate("G", x("or", *refs("A", "B"), x("and", *refs("H", "A"))))
    assert changes(SERVICE, inside=[SMALL[0], other, *SMALL[2:]]) == both[1:]
