"""The simulator against formulas: its rules, its rare events and the honesty of its intervals."""

import pickle
from math import comb, exp, expm1

import numpy as np
import pytest

import faulttree
from faulttree.checking.system import checked
from faulttree.simulation import chunks, tuning
from faulttree.simulation.plans.planning import plan_of
from faulttree.simulation.simulate import simulate
from faulttree.simulation.tables import Tables
from faulttree.simulation.tally import Tally


def simulated(text, time, **options):
    return simulate(checked(faulttree.parse(text)), "T", time, **options)


def fails(hazard):
    return -expm1(-hazard)


BRIDGE = "network T from I to O { I -- a : A; a -- O : B; I -- b : C; b -- O : D; a -- b : E }\n"
PAIRS = ", ".join(f"A{n} and B{n}" for n in range(1, 23))
RARE = {  # each at the time 100
    "cold spares": ("top T = spare(A, B, C); event A, B, C = exponential(2e-5)", 1.3313349e-9),
    "a single point beside a triple": (
        "top T = S or and(A, B, C); event S = 1e-9; event A, B, C = weibull(2, 3162.27766)",
        1e-9 + fails(1e-3) ** 3,
    ),
    "fast repair": ("top T = A and B; event A, B = repairable(3e-5, mttr = 1)", 3e-5**2 / 1.00006),
    "proof tests": ("top T = A and B; event A, B = tested(1e-6, 50)", fails(5e-5) ** 2),
    "steps": ("markov T every 10 { start U; U -> D : 1e-10; failed D }", 1e-9),
    "a draw": (
        "top T = A; event A = 0; event P = exponential(1e-6); fdep P -> (A) : 1e-5",
        1e-5 * fails(1e-4),
    ),
    "many like cut sets": (
        f"top T = or({PAIRS}, 4 of (C[1..12]))\n"
        "event A[1..22], B[1..22] = 1e-5; event C[1..12] = 1e-3",
        22e-10 + comb(12, 4) * 1e-12 * 0.999**8 + comb(12, 5) * 1e-15,
    ),
    "a bridge": (BRIDGE + "event A, B, C, D, E = 2e-5", 2 * 2e-5**2 + 2 * 2e-5**3),
}


@pytest.mark.parametrize("kind", RARE)
def test_a_rare_event_comes_within_five_percent(kind):
    text, truth = RARE[kind]
    found = simulated(text, 100, precision=0.025)  # so that 5% is four standard errors
    assert found.stopped_by == "precision"
    assert found.probability.estimate == pytest.approx(truth, rel=0.05)


def test_about_95_percent_of_intervals_hold_the_truth():
    common = ("top T = pand(A, B); event A, B = exponential(0.01)", fails(1) ** 2 / 2)
    held = []
    for text, truth in (*RARE.values(), common):
        tables = Tables(plan_of(checked(faulttree.parse(text)), "T", 100))
        job = chunks.prepared(tables, 100.0, np.zeros(0), np.random.SeedSequence(2))
        for seed in np.random.SeedSequence(3).spawn(30):
            tally = chunks.run_chunk(job, seed, 1000).probability
            band = tally.of_scores(job.mixture.unforced) if job.mixture else tally.of_hits()
            held.append(band.low <= truth <= band.high)
    assert 0.91 <= np.mean(held) <= 0.985


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("top T = B; event A, B = exponential(0.01); seq (A, B)", 1 - 2 * exp(-1)),
        ("top T = B; event A, B = exponential(0.01); mutex (A, B)", fails(2) / 2),
        ("top T = A or B; event A, B = 0.3; exclusive (A, B)", 0.6),
        ("top T = not A; event A = bathtub(0.01, wear_from = 200, wear_shape = 2)", exp(-1)),
        ("top T = A; event A = repairable(0.01, mttr = 1); event P = 0.5; fdep P -> (A)", 0.50495),
    ],
)
def test_rules(text, truth):
    found = simulated(text, 100, runs=20_000).probability
    assert found.estimate == pytest.approx(truth, abs=0.014)


def test_an_interrupted_repair_goes_on_where_it_stopped():
    # B is mended from 10 to 15 and, after A, from 20 to 25.
    text = """top T = B
    event A = repairable(life = uniform(15, 15.001), repair = fixed(5))
    event B = repairable(life = uniform(10, 10.001), repair = fixed(10))
    crews 1 for (A, B)"""
    found = simulated(text, 24, times=[24.9, 25.1], runs=300)
    assert list(found.curve.probability.estimate) == [1, 0]
    assert found.mean_unavailability.estimate == pytest.approx(14 / 24, abs=1e-3)


def test_no_failure_gives_an_upper_limit():
    found = simulated("top T = A and not A; event A = exponential(1e-3)", 100, runs=1000)
    assert found.probability.estimate == 0 and 0.003 < found.probability.high < 0.05
    assert found.mttf is None


def test_with_no_time_the_mttf_stands_alone():
    found = simulated("top T = spare(A, B); event A, B = exponential(0.01)", None)
    assert found.probability is None
    assert found.mttf.estimate == pytest.approx(200, rel=0.04)


def test_an_interrupt_gives_what_there_is():
    def interrupt(runs, width):
        raise KeyboardInterrupt

    found = simulated("top T = A; event A = 0.1", 1, precision=1e-4, progress=interrupt)
    assert found.stopped_by == "interrupt"
    assert found.probability.estimate == pytest.approx(0.1, abs=0.015)


def test_a_chunk_repeats_from_a_pickled_job():
    tables = Tables(plan_of(checked(faulttree.parse(RARE["proof tests"][0])), "T", 100))
    seed = np.random.SeedSequence(1)
    job = chunks.prepared(tables, 100.0, np.zeros(0), seed)
    one, other = (chunks.run_chunk(j, seed, 500) for j in (job, pickle.loads(pickle.dumps(job))))
    assert one.probability == other.probability


def test_billions_of_transitions_are_refused():
    with pytest.raises(faulttree.ModelError, match="transitions"):
        simulated("top T = A; event A = repairable(1000, mttr = 0.001)", 1e7)


def test_tested_events_may_share_a_crew():
    # Both have failed by the first test. B's repair then ends after two exponential times.
    text = "top T = B; event A, B = tested(0.2, 100, mttr = 0.01); crews 1 for (A, B)"
    found = simulated(text, 100.01, runs=10_000).probability
    assert found.estimate == pytest.approx(2 * exp(-1), abs=0.02)


def test_a_spare_that_goes_back_to_waiting_keeps_its_wear():
    text = """top T = spare(A, B)
    event A = repairable(1.1, repair_rate = 1.5); event B = erlang(2, 0.3)"""
    model = faulttree.analyze(faulttree.parse(text))
    assert simulated(text, None).mttf.estimate == pytest.approx(model.mttf(), rel=0.04)


def test_an_interval_near_1_allows_for_runs_that_were_not_seen():
    band = Tally.of(np.append(np.ones(999), 0.999)).of_scores()
    assert band.low < 0.997  # a share of 0.003 that scores 0 goes unseen once in 20 times


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("top T = A and C; event C = 0.999999999", "may never occur"),
        ("top T = pand(A, B); event B = exponential(1e-9)", "only if the top event is sure"),
    ],
)
def test_a_slight_chance_of_never_failing_is_not_overlooked(text, note):
    found = simulated(f"{text}; event A = exponential(1)", None, runs=300)
    assert any(note in each for each in found.notes)
    assert (found.mttf is None) == (note == "may never occur")


def test_an_interrupt_during_tuning_gives_the_trial_runs(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tuning, "tuned", interrupt)
    found = simulated(RARE["cold spares"][0], 100)
    assert found.stopped_by == "interrupt" and 1e-4 < found.probability.high < 2e-3


@pytest.mark.parametrize(
    "logic", ["spare(A, B)", "A and B; crews 1 for (A, B)", "B.DD; crews 1 for (A, B)"]
)
def test_dependent_channels_are_left_to_simulation(logic):
    """With no undetected failures, a channel is a repairable event."""
    text = f"top T = {logic}; event A, B = channel(du = 0, dd = 0.02, interval = 9, mttr = 30)"
    twin = f"top T = {logic.replace('.DD', '')}; event A, B = repairable(0.02, mttr = 30)"
    truth = faulttree.analyze(faulttree.parse(twin)).probability(100)
    assert simulated(text, 100, runs=8000).probability.estimate == pytest.approx(truth, abs=0.02)
    with pytest.raises(faulttree.NotDefinedError, match="no exact method"):
        faulttree.analyze(faulttree.parse(text)).probability(100)


def test_no_refusal_promises_an_mttf_that_is_out_of_reach():
    def advice(scale):
        law = f"repairable(life = weibull(2, {scale}), mttr = 1)"
        with pytest.raises(faulttree.NotDefinedError) as raised:
            faulttree.analyze(faulttree.parse(f"top T = A and B; event A, B = {law}")).mttf()
        return raised.value.fix or ""

    assert "simulation" in advice(10) and "simulation" not in advice(1e6)
