import math
import re

import pytest

import faulttree
from tests.support.causes import varied_tree
from tests.support.models import EXAMPLES, close
from tests.support.networks import RandomNetwork

SUM = re.compile(r"^ += ([-+−×()\d.e ]*×[-+−×()\d.e ]*)\n += ([-−\d.e ]+)$", re.MULTILINE)


@pytest.fixture(autouse=True)
def patient_reader(monkeypatch):
    monkeypatch.setattr("faulttree.analysis.questions.factorization.MOST_CASES", 1000)


def arithmetic(text):
    return eval(text.replace("−", "-").replace("×", "*"))


def check(text):
    """The result is the BDD's, and each printed product comes to what is printed under it."""
    model = faulttree.parse(text)
    explanation = faulttree.explain(model, time=0.7)
    assert [*explanation.probabilities.values()] == close(
        [faulttree.analyze(model).probability(0.7)]
    )
    for working, result in SUM.findall(str(explanation)):
        assert arithmetic(working) == pytest.approx(arithmetic(result), abs=5e-6)


@pytest.mark.parametrize("seed", range(60))
def test_steps_of_a_tree_come_to_the_bdd(seed):
    check(varied_tree(seed).text)


@pytest.mark.parametrize("seed", range(40))
def test_steps_of_a_network_come_to_the_bdd(seed):
    check(RandomNetwork(seed).text)


def test_repeated_event_is_named_and_ignoring_it_is_shown():
    text = str(faulttree.explain(faulttree.load(EXAMPLES / "multiprocessor.ft")))
    side = 1 - math.exp(-0.139) * (1 - math.expm1(-0.764) ** 2)
    for part in ("M3 has failed", "M3 has not", "F_M3·F_a + (1 − F_M3)·F_b", f"{side**2:.6f}"):
        assert part in text
    assert len(SUM.findall(text)) == 5


def test_independent_inputs_need_no_cases():
    text = str(faulttree.explain(faulttree.load(EXAMPLES / "shared_memories.ft")))
    assert "Gate by gate" in text
    assert "Case" not in text


def test_markdown_keeps_a_label_as_text(run, folder):
    run("explain - -o steps.md", 'top T "<b>*x*" = A or B; event A, B = 0.1')
    assert r"## T: &lt;b\>\*x\*" in (folder / "steps.md").read_text(encoding="utf-8")


def test_large_tree_suggests_a_part(run):
    outcome = run("explain -", "top T = G or A; gate G = and(E[1..200]); event A, E[1..200] = 0.1")
    assert outcome.exit_code == 2
    assert "--top G" in outcome.stderr


def test_a_law_with_no_formula_is_given_at_its_time():
    model = faulttree.parse("top A; event A = tested(~uniform(0.001, 0.003), 100)")
    text = str(faulttree.explain(model, time=50))
    assert f"at 50 h = {1 - math.exp(-0.1):.6g}" in text and "taken at its mean" in text
