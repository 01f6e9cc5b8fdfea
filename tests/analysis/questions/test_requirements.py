import json
import math

import pytest

from tests.support.models import close

MODEL = "top T = A and B; event A, B = exponential(1e-3); event C = 0.1; top C"
F = math.expm1(-0.1) ** 2


def verdicts(outcome):
    return [v for result in json.loads(outcome.stdout)["results"] for v in result["requirements"]]


@pytest.mark.parametrize(
    ("text", "value", "met"),
    [
        ("T < 1%", F, True),
        ("T < 0.009", F, False),
        ("unreliability(T) <= 0.01", F, True),
        ("mttf(T) > 60 days", 1500, True),
        ("mttf(T) > 1 year", 1500, False),
        ("mttf(T) >= 1500", 1500, True),
        ("mttf(T) > 1500", 1500, False),
        ("order(T) >= 2", 2, True),
        ("order(A) >= 2", 1, False),
        ("C <= 0.1", 0.1, True),
        ("C < 0.1", 0.1, False),
    ],
)
def test_verdict_and_exit_status(text, value, met, run):
    outcome = run("analyze - -t 100 --format json", f"{MODEL}; require {text}")
    assert verdicts(outcome) == [{"text": text, "value": close(value, 1e-8), "met": met}]
    assert outcome.exit_code == (0 if met else 1)


def test_what_cannot_be_decided_is_not_met(run):
    outcome = run("analyze -", f"{MODEL}; require T < 0.5")
    assert outcome.exit_code == 1
    assert "cannot be decided" in outcome.stdout


@pytest.mark.parametrize("options", ["--show cut-sets", "--top C", "--format csv"])
def test_no_option_hides_a_miss(options, run):
    assert run(f"analyze - -t 100 {options}", f"{MODEL}; require T < 1e-6").exit_code == 1


def test_what_if_changes_the_verdict(run):
    text = f"{MODEL}; require order(T) >= 2"
    assert [run(f"analyze - {option}", text).exit_code for option in ("", "--set A=true")] == [0, 1]
