"""`exclusive`, against sums over the possible states of seeded random trees."""

import math
import random

import numpy as np
import pytest

import faulttree
from tests.support.trees import COHERENT, EVERY_KIND, random_tree
from tests.support.truth import TruthTable

GROUPS = [0, 1, 2], [3, 4]
MODES = "event A = 0.3; event B = 0.6; exclusive (A, B)\n"


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-13)


def analysis_of(text):
    return faulttree.analyze(faulttree.parse(text))


def minimal(rows):
    return [row for row in rows if not any(other & row == other != row for other in rows)]


def names_in(row):
    return tuple(f"E{i}" for i in range(7) if row >> i & 1)


@pytest.mark.parametrize("seed", range(30))
def test_random_trees(seed):
    tree = random_tree(seed, gates=5, kinds=EVERY_KIND if seed % 2 else COHERENT)
    table, rng = TruthTable(tree), random.Random(seed)
    p = [rng.randint(1, 30) / 100 for _ in range(7)]
    p[4] = 1 - p[3] if seed % 3 == 0 else p[4]
    lines = [line for line in tree.text.splitlines() if not line.startswith("event")]
    lines += [f"event E{i} = {p[i]}" for i in range(7)]
    model = faulttree.parse("\n".join([*lines, "exclusive (E[0..2]); exclusive (E3, E4)"]))
    on, weights = np.array([table.columns[f"E{i}"] for i in range(7)]), np.ones(128)
    for group in (*GROUPS, [5], [6]):
        shares, count = np.array(p)[group], on[group].sum(axis=0)
        weights *= np.where(count == 0, 1 - shares.sum(), shares @ on[group]) * (count < 2)
    possible = np.all([on[group].sum(axis=0) < 2 for group in GROUPS], axis=0)
    total, found = weights[table.top].sum(), faulttree.analyze(model)
    assert found.probability() == near(total)
    assert faulttree.explain(model).probabilities["Top"] == near(total)
    assert found.gates() == near({g: weights[table.columns[g]].sum() for g in tree.gates})
    cuts = minimal(table.rows[table.top & possible].tolist())
    holds = {cut: table.rows & cut == cut for cut in cuts}
    assert dict(found.cut_sets()) == near({names_in(c): weights[holds[c]].sum() for c in cuts})
    if seed % 2 == 0:
        paths = minimal([row for row in range(128) if all(row & cut for cut in cuts)])
        expected = {names_in(row): weights[table.rows & row == 0].sum() for row in paths}
        assert dict(found.path_sets()) == near(expected)
    for name, row in found.importance().items() if total > 1e-12 else ():
        state = table.columns[name]
        one, zero = (weights[table.top & s].sum() / weights[s].sum() for s in (state, ~state))
        union = np.any([holds[c] for c in cuts if name in names_in(c)] or [~possible], axis=0)
        assert (row.raw, row.birnbaum) == near((one / total, one - zero))
        assert row.fussell_vesely == near(weights[union].sum() / total)


def test_path_sets_under_not():
    found = analysis_of(MODES + "top T = (X and not A) or (A and B); event X = 0.1")
    assert dict(found.path_sets()) == near({("X",): 0.9, ("B",): 0.4})  # without B, A holds


def test_what_if():
    found = analysis_of(MODES + "top T = (A and X) or B; event X = 0.1")
    assert found.what_if(A=True).probability() == near(0.1)
    assert found.what_if(A=False).probability() == near(0.6)
    with pytest.raises(faulttree.ModelError, match="only one can be true"):
        found.what_if(A=True, B=True)


def test_closed_form_is_exact():
    found = analysis_of(MODES + "top T = A or (B and X); event X = exponential(1)")
    assert found.formula().text == "F(t) = 0.9 − 0.6e^(−t)"


def test_modes_beside_repair_and_spares():
    found = analysis_of(
        "event A = 0.4; event B = 0.6; exclusive (A, B); top T = (A and R) or (B and R and S)\n"
        "event R, S = repairable(1, repair_rate = 5)"
    )
    assert found.mttf() == near(0.4 * 1 + 0.6 * (3 + 5) / 2)
    found = analysis_of(MODES + "top T = (A and spare(P, Q)) or B; event P, Q = exponential(1)")
    pair = 1 - 2 * math.exp(-1)
    assert found.probability(1) == near(0.3 * pair + 0.6)
    assert found.importance(1)["A"].birnbaum == near(pair - 0.6 / 0.7)


def test_an_alternative_as_a_trigger():
    found = analysis_of(MODES + "top T = X or B; event X = 0.1; fdep A -> (X)")
    assert found.probability() == near(0.9 + 0.1 * 0.1)
    found = analysis_of(MODES + "top T = pand(A, X) or B; event X = exponential(1)")
    with pytest.raises(faulttree.NotDefinedError, match="the alternative A"):
        found.probability(1)
    settled = found.what_if(B=False)
    assert settled.probability(1) == near(0.3 * -math.expm1(-1))
    assert "B" not in settled.importance(1)


def test_samples_past_one_are_scaled():
    found = analysis_of(
        "top T = A or B; event A ~ uniform(0, 0.8); event B = 0.6; exclusive (A, B)"
    )
    spread = found.uncertainty(samples=2000)
    assert spread.mean == pytest.approx(0.5 * 0.8 + 0.5 * 1, abs=1e-3)
    assert spread.out_of_range == pytest.approx(1000, abs=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("event C = 0.1; exclusive (A, C)", "two exclusive groups"),
        ("event C = 0.1; exclusive (T, C)", "T is a gate"),
        ("event C, D = 0.6; exclusive (C, D)", "add up to 1.2"),
        ("event C, D = exponential(1); exclusive (C, D)", "constant probability"),
        ("event C = 0.1; fdep C -> (A)", "A is failed by C"),
        ("event C = 0.3; ccf G = beta(0.1) of (A, C)", "A has a common cause"),
    ],
)
def test_errors(text, words):
    with pytest.raises(faulttree.ModelError, match=words):
        analysis_of(f"{MODES}top T = A or B; {text}")


def test_convert(tmp_path):
    model = faulttree.parse(MODES + "top exclusive = A or B")
    faulttree.save(model, tmp_path / "m.ft")
    assert faulttree.analyze(faulttree.load(tmp_path / "m.ft")).probability() == near(0.9)
    for name in ("m.xml", "m.dft"):
        with pytest.raises(faulttree.ModelError, match="cannot hold exclusive"):
            faulttree.save(model, tmp_path / name)


TIMED_PARTS = [
    "event E3, E4, E5 = repairable(1, repair_rate = 3)",
    "event E3, E4, E5 = repairable(1, repair_rate = 3); crews 1 for (E3, E4)",
    "event E3, E4, P, Q = exponential(1); gate E5 = spare(P, Q)",
    "event E3, E4, E5 = exponential(1); ccf C = beta(0.1) of (E3, E4); fdep E0 -> (E5)",
    "event E3, P, Q = exponential(1); gate E4 = pand(P, Q); gate E5 = P or E3",
]


@pytest.mark.parametrize("seed", range(15))
def test_timed_trees_are_the_mean_of_their_cases(seed):
    tree = random_tree(seed, events=6, gates=4, kinds=COHERENT)
    gates = [line for line in tree.text.splitlines() if not line.startswith("event")]
    text = "\n".join([*gates, TIMED_PARTS[seed % len(TIMED_PARTS)], ""])

    def with_shares(shares, more=""):
        return analysis_of(
            text + "".join(f"event E{i} = {p}\n" for i, p in enumerate(shares)) + more
        )

    weights = np.array([0.2, 0.3, 0.4, 0.1])
    found = with_shares(weights[:3], "exclusive (E[0..2])")
    cases = [with_shares(row[:3]) for row in np.eye(4)]
    for figure in ("probability", "reliability", "frequency"):
        expected = weights @ [getattr(case, figure)(0.7) for case in cases]
        assert getattr(found, figure)(0.7) == near(expected)
    for name, row in found.importance(0.7).items():
        if name in ("E0", "E1", "E2") and row.raw is not None:
            assert row.raw * found.probability(0.7) == near(cases[int(name[1])].probability(0.7))
