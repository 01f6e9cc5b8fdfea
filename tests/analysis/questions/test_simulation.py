"""The simulation section: its options, its views, and how it stands beside exact figures."""

import csv
import io
import json
import math
from dataclasses import replace

import pytest

import faulttree
from faulttree import budget, limits
from faulttree.analysis.questions import simulation
from faulttree.document.numbers import estimated, interval
from faulttree.simulation.estimates import Estimate
from tests.support.models import EXAMPLES

PAIR = "mission 100\nparam L = 0.01\ntop T = A and B\nevent A, B = exponential(L)\n"
PAIR_FAILS = math.expm1(-1) ** 2
SHARED = "mission 60\ntop T = spare(A, S) or spare(B, S)\nevent A, B, S = weibull(2, 100)\n"
WORN = "mission 300\ntop T = A and B\nevent A, B = repairable(life = weibull(2, 100), mttr = 9)\n"
OFFER = "--show simulation"


def summary(text, show="simulation", **options):
    return faulttree.summarize(faulttree.parse(text), show=show, **{"samples": 2000} | options)


def result(text, show="simulation", **options):
    return summary(text, show, **options).to_dict()["results"][0]


def altered(monkeypatch, change):
    real = simulation.simulation
    monkeypatch.setattr(simulation, "simulation", lambda *given: change(real(*given)))


@pytest.mark.parametrize("given", ["1%", " 1 % ", "0.01", 0.01, "1e-2"])
def test_precision_is_a_percentage_or_a_share(given):
    assert simulation.precision_of(given) == 0.01


@pytest.mark.parametrize("given", ["0", "0%", "-1%", "5", "1", "100%", "nan", "inf", "1,5%", "''"])
def test_a_bad_precision_names_the_option(save, run, given):
    outcome = run(f"analyze {save('m.ft', PAIR)} --show simulation --precision {given}")
    assert outcome.exit_code == 2 and "--precision" in outcome.stderr


def test_it_runs_only_when_named():
    assert "simulation" not in result(PAIR, "all", samples=None)
    with pytest.raises(faulttree.ModelError, match=OFFER):
        summary(PAIR, None, precision="1%")


def test_it_fills_no_other_key_and_builds_no_bdd(monkeypatch, folder):
    monkeypatch.delattr("faulttree.bdd.structure_function.StructureFunction.__init__")
    found = summary(PAIR, times="0,50,100")
    (keys,) = found.to_dict()["results"]
    assert set(keys) == {"top", "time", "exact", "notes", "requirements", "simulation"}
    assert keys["exact"] is False
    curve = keys["simulation"]["curve"]
    expected = [math.expm1(-t / 100) ** 2 for t in curve["time"]]
    assert curve["probability"]["estimate"] == pytest.approx(expected, abs=0.04)
    assert "not exact" in str(found) and "95% interval" in str(found)
    rows = list(csv.DictReader(io.StringIO(found.render("csv"))))
    assert [float(row["probability_high"]) for row in rows] == curve["probability"]["high"]
    found.plot("band.svg")
    assert "T: simulated, 95% interval" in (folder / "band.svg").read_text(encoding="utf-8")


def test_a_seed_repeats_in_the_report_and_in_python():
    found = faulttree.analyze(faulttree.parse(PAIR)).simulate(samples=2000, seed=3).probability
    assert result(PAIR, seed=3)["simulation"]["probability"] == pytest.approx(found._asdict())
    assert result(PAIR, seed=4)["simulation"]["probability"] != pytest.approx(found._asdict())


@pytest.mark.parametrize(
    ("off", "words"),
    [(0.5, "agrees with the exact method."), (1.5, "just outside"), (3, "DIFFERS")],
)
def test_text_tells_a_near_miss_from_a_disagreement(monkeypatch, off, words):
    middle = PAIR_FAILS + 0.01 * off
    fake = Estimate(middle, middle - 0.01, middle + 0.01)
    altered(monkeypatch, lambda found: replace(found, probability=fake, unreliability=fake))
    found = summary(PAIR, "probability,simulation")
    assert words in str(found)
    assert ("more than chance explains" in found.render("json")) == (off == 3)


def test_a_refused_probability_gives_way_to_the_simulation():
    found = result(SHARED + "require T < 0.9", "probability,mttf,simulation")
    assert found["probability"] is None and found["exact"] is False
    assert found["simulation"]["probability"]["estimate"] == pytest.approx(0.11754, abs=0.03)
    assert found["requirements"][0]["met"] is False
    assert any("only an exact figure" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("text", "options", "is_offered"),
    [
        (SHARED, "", True),
        (SHARED, "--show mttf", True),
        (WORN, "--show probability", True),
        (WORN + "crews 1 for (A, B)", "", True),
        (PAIR, "", False),
        (SHARED, "--show importance", False),
        (SHARED, "--show formula", False),
        ("top T = A and B\nevent A, B", "--show probability", False),
        (SHARED.replace("mission 60", ""), "--show probability", False),
    ],
)
def test_only_what_simulation_can_answer_offers_it(save, run, text, options, is_offered):
    said = " ".join(run(f"analyze {save('m.ft', text)} {options}").output.split())
    assert said.rstrip(".").endswith(OFFER) if is_offered else OFFER not in said


def test_the_limit_of_states_offers_it(monkeypatch):
    monkeypatch.setattr(limits, "STATES", 2)
    text = "mission 9\ntop T = A and B\nevent A, B = repairable(0.1, mttr = 9)\ncrews 1 for (A, B)"
    with pytest.raises(faulttree.LimitError, match=f"states.*{OFFER}$"):
        summary(text, "probability")
    with pytest.raises(faulttree.LimitError, match=r"simulate\(\)"):
        faulttree.analyze(faulttree.parse(text)).probability()
    assert result(text, "probability,simulation")["simulation"]["runs"] == 2000


def test_no_failure_seen_is_an_upper_limit():
    assert estimated(0.0, 0.0, 3.61e-4) == "below 3.7e-4"
    assert (estimated(0.11754, 0.11631, 0.11877), interval(0.11754, 0.11631, 0.11877)) == (
        "0.1175",
        "0.1163 to 0.1188",
    )


def test_the_time_limit_leaves_every_top_its_figures():
    options = {"top": ["T", "A"], "samples": None, "precision": 1e-9, "time_limit": 1}
    for found in summary(PAIR, **options).to_dict()["results"]:
        assert found["simulation"]["stopped_by"] == "time"
        assert any("at a precision of ±" in note for note in found["notes"])


def test_one_interrupt_stops_a_whole_sweep(monkeypatch):
    altered(monkeypatch, lambda found: replace(found, stopped_by="interrupt"))
    found = summary(PAIR, sweep="L=0.01,0.02,0.03")
    points = found.to_dict()["results"][0]["sweep"]
    assert [point["simulation"] is not None for point in points] == [False, True, False]
    assert "Ctrl-C" in str(found)


def test_a_sweep_has_each_interval(folder):
    found = summary(PAIR, sweep="L=0.005,0.02")
    expected = [math.expm1(-x) ** 2 for x in (0.5, 2)]
    assert found.swept("simulation.probability.estimate") == pytest.approx(expected, abs=0.04)
    assert "Simulated probability" in str(found) and "95% interval" in str(found)
    found.plot("sweep.svg")


def test_a_sweep_needs_no_exact_method():
    text = "param Life = 100\n" + SHARED.replace("2, 100", "2, Life")
    found = summary(text, "probability,simulation", sweep="Life=100,200")
    assert found.swept("simulation.probability.estimate")[0] == pytest.approx(0.11754, abs=0.03)
    assert "Simulated probability" in found.render("html")


def test_a_sequence_has_its_probability_given_the_initiator(run):
    line = f"analyze '{EXAMPLES / 'gas_leak.ft'}' --format json"
    initiator = next(iter(json.loads(run(line).stdout)["initiators"].values()))
    name, exact = next(iter(initiator["sequences"].items()))
    (found,) = json.loads(run(f"{line} --top '{name}' --show simulation").stdout)["results"]
    assert found["simulation"]["probability"]["estimate"] == pytest.approx(
        exact["probability"], rel=0.05
    )
    assert found["simulation"]["mttf"] is None


def test_progress_is_a_bar():
    shown = []
    with budget.within(budget.Limits(progress=shown.append)):
        summary(PAIR, samples=50_000)
    assert any(line.startswith("[#") and "runs" in line for line in shown)
