import re

import pytest

import faulttree
from faulttree import budget, limits
from tests.support.models import ROOT, error_of, probability_of

ROW = re.compile(r"\| ([\d,]+)( MiB)? \| `(\w+)` \|")


def test_manual_states_every_limit():
    rows = ROW.findall((ROOT / "docs/reference/limits.md").read_text(encoding="utf-8"))
    stated = {name: int(n.replace(",", "")) * (2**20 if mib else 1) for n, mib, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


def test_nesting():
    def nested(levels):
        return f"event A = 0.25; top T = {'or(' * levels}A{')' * levels}"

    assert probability_of(nested(limits.NESTING)) == 0.25
    assert "limit" in error_of(nested(limits.NESTING + 1)).message
    assert "limit" in error_of(nested(3000)).message


def test_huge_range():
    assert "limit" in error_of("event E[1..999999999999]").message


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("FILE_BYTES", "check m.ft"),
        ("DEFINITIONS", "check m.ft"),
        ("RANGE_NAMES", "check m.ft"),
        ("CURVE_POINTS", "analyze m.ft --times 0:1:5"),
        ("DRAWN_ITEMS", "draw m.ft -o m.svg"),
    ],
)
def test_input_past_a_limit_is_refused(name, line, save, run, monkeypatch):
    save("m.ft", "top T = or(E[1..4]); event E[1..4] = 0.1")
    assert run(line).exit_code == 0
    monkeypatch.setattr(limits, name, 4)
    outcome = run(line)
    assert outcome.exit_code == 2
    assert "limit" in outcome.stderr


def test_time_limit():
    model = faulttree.parse("top T = or(E[1..3000]); event E[1..3000] = 0.1")
    with pytest.raises(faulttree.LimitError, match="time limit"):
        faulttree.analyze(model, time_limit=1e-9).probability()


@pytest.mark.parametrize(
    "text",
    [
        "event A[1..900000] = 0.1; top T = A1",
        "component C { event A[1..900] = 0.1; top F = or(A[1..900]) }; use U[1..900] = C; top U1",
        "event A = 0.1;" * 30_000,
    ],
    ids=["range", "uses", "statements"],
)
def test_a_model_past_the_memory_limit_is_refused_before_it_is_made(text):
    refused = pytest.raises(faulttree.LimitError, match="model alone")
    with refused, budget.within(budget.Limits(gib=0.01)):
        faulttree.parse(text)


def test_the_files_of_a_model_share_the_memory_limit(tmp_path):
    paths = [tmp_path / f"{name}.xml" for name in "AB"]
    for path in paths:
        events = (f'<define-basic-event name="{path.stem}{n}"/>' for n in range(2000))
        path.write_text(f"<opsa-mef>{''.join(events)}<unknown/></opsa-mef>", encoding="utf-8")
    for count, error in ((1, faulttree.ModelError), (2, faulttree.LimitError)):
        with pytest.raises(error), budget.within(budget.Limits(gib=0.001)):
            faulttree.load(*paths[:count])


def test_the_model_counts_against_the_memory_for_its_analysis():
    text, limit = "event A[1..1000] = 0.1; top T = or(A[1..1000])", budget.Limits(gib=1)
    with budget.within(limit):
        model = faulttree.parse(text)
        assert 500_000 < budget.GIB - budget.memory() < 2_000_000
    with budget.within(limit):
        assert budget.memory() == budget.GIB
    with pytest.raises(faulttree.LimitError, match="model alone"):
        faulttree.analyze(model, memory_limit=1e-4).probability()
