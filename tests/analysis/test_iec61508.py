"""The exact means against the simplified formulas of IEC 61508-6, as `explain` gives them."""

import itertools
import random

import pytest

import faulttree
from tests.support.models import close

VOTES = {"1oo1": (1, 1), "1oo2": (1, 2), "2oo2": (2, 2), "1oo3": (1, 3), "2oo3": (2, 3)}
LIKE = "mission 4 years; event A, B, C = tested(1e-6/h, 1 year)\n"


def explained(text):
    return faulttree.explain(faulttree.parse(text))


def rows_of(text):
    return explained(text).subsystems["T"]


def group(architecture, rate, dc, beta, months, more=""):
    needed, size = VOTES[architecture]
    text = f"""mission {4 * months} months
        top T = {f"needs {needed} of (S[1..{size}])" if size > 1 else "S1"}
        event S[1..{size}] = channel(
            rate = {rate}/h, dc = {dc}, interval = {months} months, mttr = 8 h{more})
    """
    if beta and needed < size:
        text += f"ccf C = beta({beta}, detected = {beta / 2}) of (S[1..{size}])"
    (row,) = rows_of(text)
    assert row["architecture"] == architecture
    return row


@pytest.mark.parametrize("architecture", VOTES)
def test_agreement_where_the_exposure_is_small(architecture):
    """Each pair of a coverage and a β, with a rate and an interval drawn from their grids."""
    pick = random.Random(architecture).choice
    for dc, beta in itertools.product((0, 0.6, 0.9, 0.99), (0.02, 0.1, 0.2)):
        row = group(architecture, pick([5e-8, 5e-7, 2.5e-6]), dc, beta, pick([3, 6, 12]))
        assert row["pfd_formula"] == close(row["pfd"], 0.03)
        if not dc:
            assert row["pfh_formula"] == close(row["pfh"], 0.03)


@pytest.mark.parametrize("architecture", VOTES)
def test_agreement_with_imperfect_tests(architecture):
    for coverage, overhaul in (0.6, ", overhaul = 2 years"), (0.9, ""):
        row = group(architecture, 5e-7, 0.6, 0.1, 12, f", coverage = {coverage}{overhaul}")
        assert row["pfd_formula"] == close(row["pfd"], 0.01)


@pytest.mark.parametrize(
    ("logic", "architecture", "power", "factor"),
    [
        ("A", "1oo1", 1, 1 / 2),
        ("A or B", "2oo2", 1, 1),
        ("not (not A or not B)", "1oo2", 2, 1 / 3),
        ("A and (B and C)", "1oo3", 3, 1 / 4),
        ("2 of (A, B, C)", "2oo3", 2, 1),
        ("(A and B) or (C and (A or B))", "2oo3", 2, 1),
        ("(A or B) and (B or C) and (A or C)", "2oo3", 2, 1),
    ],
)
def test_the_logic_decides_and_not_its_wording(logic, architecture, power, factor):
    (row,) = rows_of(f"{LIKE}top T = {logic}")
    assert row["architecture"] == architecture
    assert row["pfd_formula"] == close(factor * 8.76e-3**power)
    assert row["pfd"] == close(row["pfd_formula"], 0.02)


def test_parts_in_series_are_one_channel_in_any_unit():
    (row,) = rows_of(
        """unit years; mission 2; top T = (A1 or B1) and (A2 or B2)
        event A[1..2] = tested(1e-6/h, 1 year); event B[1..2] = tested(2e-6/h, 12 months)"""
    )
    assert (row["pfd_formula"], row["pfh_formula"]) == close(((3e-6 * 8760) ** 2 / 3, 9e-12 * 8760))
    assert row["pfh"] == close(row["pfh_formula"], 0.03)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("top T = A and D; event D = tested(2e-6/h, 1 year)", "not alike"),
        ("top T = A and D; event D = tested(1e-6/h, 1 year, first = 6 months)", "different times"),
        ("top T = 2 of (A, B, C); ccf G = mgl(0.1, 0.5) of (A, B, C)", "only some"),
        ("top T = A and (B or C)", "not alike"),
        ("top T = 2 of (A, B, C, D); event D = tested(1e-6/h, 1 year)", "none of 1oo1"),
        ("top T = (A and B) or (B and C) or (C and D); event D = 0.1", "none of 1oo1"),
        ("top T = A and not B", "no NOT"),
    ],
)
def test_no_formula_where_its_assumptions_fail(text, why):
    found = explained(LIKE + text)
    assert why in " ".join(str(found).split())
    assert "tCE" not in str(found)
    assert all(row["pfd_formula"] is None for row in found.subsystems.get("T", ()))


def test_strained_assumptions_are_named():
    text = " ".join(str(explained("mission 150; top T; event T = tested(0.01, 100)")).split())
    assert "λT well under 1" in text and "whole intervals" in text


def test_subsystems_are_summed_though_the_steps_are_too_many():
    text = "mission 1 year; top T = Logic or " + " or ".join(f"G{n}" for n in "abcdefghijkl")
    for n in "abcdefghijkl":
        text += f"""
            gate G{n} = 2 of ({n}[1..3]); ccf C{n} = beta(0.1) of ({n}[1..3])
            event {n}[1..3] = channel(du = 1e-7/h, dd = 1e-6/h, interval = 1 year, mttr = 8 h)"""
    model = faulttree.parse(f"{text}\nevent Logic = 1e-5")
    found, analysis = faulttree.explain(model), faulttree.analyze(model)
    *groups, logic = found.subsystems["T"]
    assert [row["name"] for row in groups] == [f"G{n}" for n in "abcdefghijkl"]
    assert (logic["pfd"], logic["pfd_formula"]) == (1e-5, None)
    assert "too large to follow" in str(found)
    assert found.probabilities["T"] == close(analysis.probability())
    total = next(line for line in found.render("markdown").splitlines() if "in series" in line)
    formula, exact = map(float, total.split("|")[3:5])
    assert formula == close(12 * groups[0]["pfd_formula"] + 1e-5, 1e-5)
    assert exact == close(analysis.mean_unavailability(), 1e-5)
