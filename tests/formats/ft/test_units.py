"""Counts, FPMH, printed powers of ten, and `exposed`."""

import json
import math
import re

import pytest

import faulttree
from faulttree import ModelError
from faulttree.model.powers import with_e


def probability(text, time=None):
    return faulttree.analyze(faulttree.parse(text)).probability(time)


POWERS = ["2×10⁻³", "2 x 10^-3", "2x10^-3", "2·10^-3", "2.0D-03", "2D-3", ".2d-2", "2 × 10^(−3)"]


@pytest.mark.parametrize("printed", POWERS)
def test_a_printed_power_is_one_number(printed):
    assert probability(f"top A\nevent A = {printed}") == float(with_e(printed)) == 0.002
    found = probability(f"top A\nevent A = exponential({printed}/h)", 100)
    assert found == pytest.approx(1 - math.exp(-0.2))


def test_a_power_alone_and_with_a_decimal_comma():
    assert probability("top A\nevent A = 2 * 10⁻³") == 0.002
    assert with_e("2,5×10⁻³/h") == "2,5e-3/h"


@pytest.mark.parametrize("time", ["1d+12h", "1D12h", "1.5d-2 h", "2d-1"])
def test_a_d_that_may_be_a_day_is_refused(time):
    with pytest.raises(ModelError, match="exponent or a day"):
        faulttree.parse(f"mission {time}\ntop A\nevent A = 0.1")


def test_the_new_words_are_still_good_names():
    text = "param fpmh = 0.5; param km = 0.5; param x = 2\ntop A\nevent A = fpmh*km*x*10^-1"
    assert probability(text) == pytest.approx(0.05)
    found = probability("mission 2d\ntop A\nevent A = exponential(2000 FPMH)")
    assert found == pytest.approx(1 - math.exp(-0.096))


@pytest.mark.parametrize("count", ["cycles", "demands", "flights", "revolutions", "km", "miles"])
def test_life_in_counts(count):
    laws = f"event A = exponential(1e-3/{count.rstrip('s')}); event B = weibull(2, 400 {count})"
    found = probability(f"top T = A or B\n{laws}\nmission 200\nunit {count}")
    assert found == pytest.approx(1 - math.exp(-0.2 - 0.25))


@pytest.mark.parametrize("rate", ["1e-6/h", "5 FIT", "2 FPMH", "1/(5 miles)"])
def test_no_other_unit_stands_among_counts(rate):
    with pytest.raises(ModelError, match="the model is in km"):
        faulttree.parse(f"unit km\ntop A\nevent A = exponential({rate})")


def test_no_parameter_takes_the_name_of_the_count():
    with pytest.raises(ModelError, match="this model's unit"):
        faulttree.parse("unit km\nparam km = 2\ntop A\nevent A = exponential(1e-6/km)")


@pytest.fixture
def run(run, save):
    """Saves each named model as NAME.ft first."""

    def run_on(command, **models):
        for name, text in models.items():
            save(f"{name}.ft", text)
        return run(command)

    return run_on


@pytest.mark.parametrize(
    ("first", "second", "rate"),
    [("km", "hours", "1e-3"), ("hours", "km", "1e-3"), ("km", "miles", "1e-3")],
)
def test_files_in_time_and_in_counts_do_not_mix(run, first, second, rate):
    result = run(
        "check a.ft b.ft",
        a=f"unit {first}\ntop A",
        b=f"unit {second}\nevent A = exponential({rate})",
    )
    assert result.exit_code == 2
    assert f"this is in {second}, and the model is in {first}" in result.output


COUNTED = "unit km\nparam r = 1e-6/km\ntop A\nevent A = repairable(r, mttr = 50 km)"


def test_no_output_speaks_of_hours_or_years(run):
    options = "m.ft --times 0km,2×10⁵km --set r=2e-6/km"
    for command in (f"analyze {options} --show all", "explain m.ft -t 5km"):
        result = run(command, m=COUNTED)
        assert result.exit_code == 0
        assert not re.search(r"hour|year|\bh\b|kms", result.output)
    found = json.loads(run(f"analyze {options} --format json").stdout)
    assert (found["unit"], found["results"][0]["time"]) == ("km", 2e5)
    assert found["results"][0]["availability"]["downtime_hours_per_year"] is None
    assert "r=2/km" in run("analyze m.ft --set r=2").output


def test_counts_convert_only_to_ft(run):
    assert run("convert m.ft -o out.ft", m=COUNTED).exit_code == 0
    assert probability('include "out.ft"\nunit km', 9) == probability(COUNTED, 9)
    for name in ("out.xml", "out.dft"):
        result = run(f"convert m.ft -o {name}", m="unit km\ntop A\nevent A = exponential(1e-6)")
        assert result.exit_code == 2
        assert "counted in km" in result.output


RUNS = 1 - math.exp(-0.024)


@pytest.mark.parametrize("suffix", ["ft", "xml", "dft"])
def test_exposed_is_constant_in_every_format(run, suffix):
    text = "unit days\ntop A\nevent A = exposed(exponential(1000 FPMH), time = 1)"
    assert run(f"convert m.ft -o out.{suffix}", m=text).exit_code == 0
    found = faulttree.analyze(faulttree.load(f"out.{suffix}")).probability([0, 5000])
    assert found == pytest.approx([RUNS, RUNS])


def test_exposed_in_a_group_and_in_arithmetic():
    law = "exposed(exponential(1e-3), 24)"
    found = probability(f"top T = A and B\nevent A, B = {law}\nccf C = beta(0.1) of (A, B)")
    assert found == pytest.approx(1 - (1 - 0.1 * RUNS) * (1 - (0.9 * RUNS) ** 2))
    assert probability(f"param p = {law}\ntop A\nevent A = p / 2") == pytest.approx(RUNS / 2)


def test_exposed_carries_uncertainty(run):
    text = "param r ~ uniform(0, 0.1)\ntop A\nevent A = exposed(exponential(r), 20)"
    result = run("analyze m.ft --show uncertainty --samples 20000 --seed 1 --format json", m=text)
    mean = json.loads(result.stdout)["results"][0]["uncertainty"]["mean"]
    assert mean == pytest.approx(1 - (1 - math.exp(-2)) / 2, rel=0.02)


def test_exposed_takes_no_bare_rate():
    with pytest.raises(ModelError, match="changes with time"):
        faulttree.parse("top A\nevent A = exposed(1e-3, 24 h)")


def test_a_power_is_no_count_of_inputs():
    with pytest.raises(ModelError, match="whole number"):
        faulttree.parse("top T = 10⁰ of (A, B)\nevent A, B = 0.1")
