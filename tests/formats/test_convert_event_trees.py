"""Event trees through `convert`: against brute force, formulas worked by hand, and SCRAM."""

import subprocess
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pytest

import faulttree
from faulttree.analysis.event_trees.sequences import sequence_results
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from tests.support.event_trees import RandomEventTrees
from tests.support.openpsa import HAS_SCRAM, SCRAM_DIGITS, event, gate, needs_scram, parameter, x

LEAK = """\
unit years

initiator Leak "Gas leak" = 0.1/year

eventtree Response "To a leak" from Leak {
  S1           : not NoAlarm           -> Safe
  S2 "Unheard" : NoAlarm, not Ignition
  S3           : NoAlarm, Ignition     -> Escalation
}

eventtree Escalation with Manual = true {
  E1 : not NoAlarm -> Safe
  E2 : NoAlarm     -> Fire
}

gate NoAlarm = Detector or Manual

event Detector, Ignition = 0.25
house Manual = false
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def convert(model, name):
    """The model as it reads back, and the warnings of writing it."""
    warnings = faulttree.save(model, name)
    return faulttree.load(name), [warning.message for warning in warnings]


def text_of(name):
    return Path(name).read_text(encoding="utf-8")


def results(model, time=1000.0):
    return sequence_results(checked(model), time, Compiler())


def outcomes(model, initiator="I"):
    """The probability of each sequence and each end state."""
    found = defaultdict(float)
    for name, result in results(model).initiators[initiator].items():
        found[name] += result.probability
        found[result.end_state] += result.probability
    return found


def test_ft_is_written_as_it_was_typed():
    faulttree.save(faulttree.parse(LEAK + "require frequency(Fire) < 1e-5/year"), "out.ft")
    assert text_of("out.ft") == LEAK + "\nrequire frequency(Fire) < 1e-5/year\n"


@pytest.mark.parametrize("top", ["", "top NoAlarm"])
def test_open_psa_carries_names_labels_frequencies_and_tops(top):
    model = faulttree.parse(LEAK + top)
    back, warnings = convert(convert(model, "out.xml")[0], "back.ft")
    assert (back.event_trees, back.top_events) == (model.event_trees, model.top_events)
    assert 'initiator Leak "Gas leak" = 0.1/year' in text_of("back.ft")
    assert "param" not in text_of("back.ft")
    assert not warnings


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_keep_their_sequences_there_and_back(seed):
    trees = RandomEventTrees(seed)
    model = faulttree.parse(trees.text)
    there, _ = convert(model, "out.xml")
    back, _ = convert(convert(there, "again.xml")[0], "back.ft")
    assert {t.name: t for t in back.event_trees} == {t.name: t for t in model.event_trees}
    for initiator, (yearly, _) in trees.initiators.items():
        expected = trees.probabilities(initiator)
        for converted in (there, back):
            found = outcomes(converted, initiator)
            assert {name: found[name] for name in expected} == pytest.approx(expected)
            assert checked(converted).frequencies[initiator] == pytest.approx(yearly / 8760)


def scram(path, *options):
    command = ["scram", *options, path]
    done = subprocess.run(command, capture_output=True, check=False, timeout=60)
    assert done.returncode == 0, done.stderr.decode("utf-8", "replace")
    return done.stdout


@needs_scram
@pytest.mark.parametrize("seed", range(8))
def test_scram_agrees_with_what_is_written(seed):
    trees = RandomEventTrees(seed)
    # SCRAM crashes on an <atleast> once a house event is set.
    trees.gates = {name: (1 if k == 2 else k, ins) for name, (k, ins) in trees.gates.items()}
    faulttree.save(faulttree.parse(trees.text), "out.xml")
    report = ElementTree.fromstring(scram("out.xml", "--bdd", "--probability", "true"))
    found = {
        (start.get("name"), sequence.get("name").replace("_", ".")): float(sequence.get("value"))
        for start in report.iter("initiating-event")
        for sequence in start
    }
    expected = {name: trees.probabilities(name) for name in trees.initiators}
    assert found
    assert found == pytest.approx({k: expected[k[0]][k[1]] for k in found}, rel=SCRAM_DIGITS)


def test_rows_too_deep_for_an_xml_parser_go_there_and_back():
    rows = (f"S{n} : {''.join(f'A{m}, ' for m in range(n))} not A{n}" for n in range(140))
    last = f"Last : {', '.join(f'A{m}' for m in range(140))}"
    text = f"initiator I; event A[0..139] = 0.5; eventtree T from I {{ {';'.join(rows)}; {last} }}"
    model = faulttree.parse(text)
    assert convert(convert(model, "out.xml")[0], "back.ft")[0].event_trees == model.event_trees


A, B, G = (x("event", name=name) for name in "ABG")
X, Y, Z = (x("sequence", name=name) for name in "XYZ")
P = x("parameter", name="p")
SET = x("set-house-event", x("constant", value="true"), name="H")
SHARED = x("branch", name="Shared")


def fork(heading, *paths):
    written = (x("path", *path, state=f"s{n}") for n, path in enumerate(paths))
    return x("fork", *written, **{"functional-event": heading})


def when(formula):
    return x("collect-formula", formula)


def unless(formula):
    return when(x("not", formula))


def times(value):
    return x("collect-expression", value)


def on(heading, formula, occurred, otherwise):
    return fork(heading, [unless(formula), otherwise], [when(formula), occurred])


def forks(*start, shared=(X,), rule=("<block/>",)):
    """A = 0.1, B = 0.2, G = A or H, and p = 0.3. The sequence Link goes on to ask about G."""
    headings = [x("define-functional-event", x("label", f"Ask {n}"), name=f"F{n}") for n in (1, 2)]
    ends = [x("define-sequence", name=name) for name in "XYZ"]
    ends += [x("define-sequence", x("rule", name="Go"), name="Link")]
    main = *headings, *ends, x("define-branch", *shared, name="Shared"), x("initial-state", *start)
    parts = [
        x("define-initiating-event", name="I", **{"event-tree": "Main"}),
        x("define-event-tree", *main, name="Main"),
        x("define-event-tree", *headings, x("initial-state", on("F1", G, Y, Z)), name="Next"),
        x("define-rule", *rule, name="Rule"),
        x("define-rule", x("event-tree", name="Next"), name="Go"),
        x("define-fault-tree", gate("G", x("or", A, x("event", name="H"))), name="FT"),
    ]
    data = event("A", 0.1), event("B", 0.2), x("define-house-event", name="H"), parameter("p", 0.3)
    Path("in.xml").write_text(x("opsa-mef", *parts, x("model-data", *data)), encoding="utf-8")
    return faulttree.load("in.xml")


LINK = x("sequence", name="Link")
AFTER_S0 = x("test-functional-event", name="F1", state="s0")
AGED = x("exponential", 1e-3, "<system-mission-time/>")
FORKS = {
    "a formula": ([on("F1", x("and", A, B), X, Y)], {}, (0.02, 0.98, 0)),
    "De Morgan": (
        [fork("F1", [when(x("or", A, B)), X], [when(x("and", x("not", A), x("not", B))), Y])],
        {},
        (0.28, 0.72, 0),
    ),
    "one path": ([fork("F1", [when(A), fork("F2", [unless(B), X])])], {}, (0.08, 0, 0)),
    "three formulas": (
        [fork("F1", [unless(A), X], [when(x("and", A, B)), Y], [when(A), unless(B), Z])],
        {},
        (0.9, 0.02, 0.08),
    ),
    "two numbers": ([fork("F1", [times(0.75), X], [times(0.25), Y])], {}, (0.75, 0.25, 0)),
    "a parameter": ([fork("F1", [times(P), X], [times(x("sub", 1.0, P)), Y])], {}, (0.3, 0.7, 0)),
    "four numbers": (
        [fork("F1", [times(0.1), X], [times(0.2), Y], [times(P), X], [times(0.15), Z])],
        {},
        (0.4, 0.2, 0.15),
    ),
    "a law": ([fork("F1", [times(AGED), X], [times(0.1), Y])], {}, (0.6321205588, 0.1, 0)),
    "no fork": ([X], {}, (1, 0, 0)),
    "a link": ([on("F1", B, LINK, X)], {}, (0.8, 0.02, 0.18)),
    "a house set before a link": (
        [fork("F1", [SET, when(B), LINK], [unless(B), LINK])],
        {},
        (0, 0.28, 0.72),
    ),
    "a house set in a rule": (
        [fork("F1", [when(B), x("rule", name="Rule"), on("F2", G, X, Y)], [unless(B), Z])],
        {"rule": [SET]},
        (0.2, 0, 0.8),
    ),
    "a shared branch": (
        [on("F1", A, SHARED, SHARED)],
        {"shared": [on("F2", B, X, Y)]},
        (0.2, 0.8, 0),
    ),
    "a test of a heading": (
        [on("F1", B, SHARED, SHARED)],
        {"shared": [fork("F2", [x("if", AFTER_S0, when(A), unless(A)), X])]},
        (0.8 * 0.1 + 0.2 * 0.9, 0, 0),
    ),
    "a test of the initiator": (
        [fork("F1", [times(x("ite", x("test-initiating-event", name="I"), 0.4, 0.5)), X])],
        {},
        (0.4, 0, 0),
    ),
}


@pytest.mark.parametrize("name", ["out.ft", "out.xml"])
@pytest.mark.parametrize(("start", "parts", "expected"), FORKS.values(), ids=FORKS)
def test_forks_keep_their_probabilities(start, parts, expected, name):
    back, warnings = convert(forks(*start, **parts), name)
    found = outcomes(back)
    assert tuple(found[end] for end in "XYZ") == pytest.approx(expected)
    assert (back.top_events, warnings) == (("G",), [])
    if name == "out.ft":
        rows = results(back).initiators["I"].values()
        assert sum(row.probability for row in rows) == pytest.approx(1)
    elif HAS_SCRAM and "collect-expression" not in text_of(name):  # it forbids a mix with formulas
        scram(name, "--validate")


def test_a_heading_takes_the_label_of_its_functional_event():
    faulttree.save(forks(on("F1", x("and", A, B), X, on("F2", G, Y, Z))), "out.ft")
    assert 'gate F1 "Ask 1" = A and B' in text_of("out.ft")
    assert 'top G "Ask 2" = A or H' in text_of("out.ft")


def test_paths_that_multiply_through_transfers_cost_no_more_than_the_trees():
    trees = (
        f"eventtree T{n} {{ S1 : A{n} -> T{n + 1}; S2 : not A{n} -> T{n + 1} }}" for n in range(60)
    )
    text = "initiator I; event A[0..59] = 0.5;" + ";".join(trees).replace("T0", "T0 from I")
    model = faulttree.parse(text)
    assert len(convert(convert(model, "out.xml")[0], "back.ft")[0].event_trees) == 60


def test_open_psa_keeps_its_instructions():
    step = x("if", AFTER_S0, x("block", SET, when(A)), x("rule", name="Rule"))
    model = forks(on("F1", B, SHARED, SHARED), shared=[step, LINK], rule=[SET])
    faulttree.save(model, "out.xml")
    before, after = (ElementTree.parse(name).getroot() for name in ("in.xml", "out.xml"))
    for kind in ("if", "block", "rule", "branch", "set-house-event", "test-functional-event"):
        assert len(after.findall(f".//{kind}")) == len(before.findall(f".//{kind}")) > 0


def test_paths_that_may_hold_together_are_left_out_of_ft_with_a_warning():
    back, (warning,) = convert(forks(fork("F1", [when(A), X], [when(B), Y])), "out.ft")
    assert "left out" in warning
    assert "the fork on F1" in warning
    assert (back.event_trees, back.initiators, back.top_events) == ((), (), ("G",))


@pytest.mark.parametrize("name", ["out.ft", "out.xml"])
def test_an_instruction_that_is_not_supported_leaves_the_fault_trees(name):
    back, (warning,) = convert(forks(x("set-gate", A, name="G"), X), name)
    assert "set-gate" in warning
    assert (back.event_trees, back.top_events) == ((), ("G",))


def test_a_sequence_named_like_an_event_is_renamed_with_a_warning():
    forks(on("F1", A, X, Y))
    Path("in.xml").write_text(text_of("in.xml").replace('"X"', '"B"'), encoding="utf-8")
    back, (warning,) = convert(faulttree.load("in.xml"), "out.ft")
    assert "B to B_1" in warning
    assert outcomes(back)["B_1"] == pytest.approx(0.1)


def test_galileo_says_that_it_has_no_event_trees():
    with pytest.raises(faulttree.ModelError, match="Galileo cannot hold event trees"):
        faulttree.save(faulttree.parse(LEAK), "out.dft")
    _, (warning,) = convert(faulttree.parse(LEAK + "top NoAlarm"), "out.dft")
    assert "the event trees" in warning


def test_an_if_on_a_parameter_is_decided_with_a_warning():
    model = forks(x("if", x("gt", x("parameter", name="p"), 0.2), when(A)), on("F1", G, Y, Z))
    assert any("no longer follow p" in said for said in convert(model, "out.ft")[1])
    assert not any("no longer follow" in said for said in convert(model, "out.xml")[1])
