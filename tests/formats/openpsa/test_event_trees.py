"""Open-PSA's event trees, against values worked by hand and against SCRAM."""

import math

import pytest

import faulttree
from tests.support.forks import (
    RandomForks,
    end,
    event_tree,
    fork,
    initiator,
    named,
    scram_sequences,
    sequences,
    set_house,
    times,
)
from tests.support.openpsa import SCRAM_DIGITS, TIME, event, gate, needs_scram, parameter, refs, x

A, B, H = refs("A", "B", "H")
FAULT_TREE = named(
    "define-fault-tree",
    "FT",
    gate("G", x("or", A, x("and", B, H))),
    event("A", 0.1),
    event("B", 0.2),
    named("define-house-event", "H"),
)
G = named("gate", "G")
WORKS, FAILS = x("collect-formula", x("not", G)), x("collect-formula", G)
FORK = fork("F", works=WORKS + end("Fine"), fails=FAILS + end("Harm"))
IS_I = named("test-initiating-event", "I")
START = initiator("I", "T")


def tree(start=FORK, *definitions, name="T", headings="F", ends=("Fine", "Harm")):
    return event_tree(name, start, *definitions, headings=headings, sequences=ends)


def model(*parts):
    return x("opsa-mef", "\n".join(["", *parts, FAULT_TREE]))


def report(save, *parts, **options):
    return faulttree.summarize(faulttree.load(save("m.xml", model(*parts))), **options).to_dict()


@pytest.fixture
def harm(save):
    def harm(*parts, after="I"):
        return pytest.approx(sequences(save("m.xml", model(*parts)))[after, "Harm"], rel=1e-12)

    return harm


def stated(name, value):
    return x("attributes", named("attribute", f"faulttree-{name}", value=value))


def link(name, to):
    return named("define-sequence", name, named("event-tree", to))


def consequence(name, start, sequence):
    return named("define-consequence", name, named("initiating-event", start), end(sequence))


@needs_scram
@pytest.mark.parametrize("has_numbers", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_scram_agrees(save, seed, has_numbers):
    path = save("m.xml", RandomForks(seed, has_numbers).text)
    theirs = scram_sequences(save("s.xml", RandomForks(seed, has_numbers, for_scram=True).text))
    assert sequences(path) == pytest.approx(theirs, rel=SCRAM_DIGITS, abs=1e-15)


def test_a_house_event_holds_only_for_what_is_collected_later(harm):
    start = WORKS + set_house("H", True) + FAILS + end("Harm")
    assert harm(START, tree(start)) == 0.9 * 0.2


def test_an_initiator_has_instructions_of_its_own(harm):
    parts = (initiator("I", "T", set_house("H", True)), initiator("J", "T"), tree())
    assert harm(*parts) == 0.28
    assert harm(*parts, after="J") == 0.1


def test_groups_start_a_tree_and_can_be_tested(harm):
    group = "define-initiating-event-group"
    parts = [named("define-initiating-event", name) for name in "IJ"]
    parts.append(named(group, "Inner", named("initiating-event", "I")))
    members = named("initiating-event-group", "Inner") + named("initiating-event", "J")
    parts.append(named(group, "All", members, **{"event-tree": "T"}))
    parts.append(tree(x("if", named("test-initiating-event", "Inner"), times(0.5)) + FORK))
    assert harm(*parts) == 0.05
    assert harm(*parts, after="J") == 0.1


def test_parameters_may_test_the_path(harm):
    low = named("test-functional-event", "F", state="low")
    p = parameter("p", x("switch", x("case", x("and", low, IS_I), 0.5), 0.1))
    q = parameter("q", x("mul", named("parameter", "p"), x("uniform-deviate", 0.4, 0.6)))
    onward = times(named("parameter", "q")) + end("Harm")
    start = fork("F", low=times(0.3) + onward, high=times(0.7) + onward)
    assert harm(START, tree(start), x("model-data", p, q)) == (0.3 * 0.5 + 0.7 * 0.1) / 2


def test_numbers_beside_formulas_still_add_up(harm):
    paths = {"a": times(0.6) + FAILS + end("Harm"), "b": times(0.4) + FAILS + end("Harm")}
    assert harm(START, tree(fork("F", **paths))) == 0.1


def test_paths_that_change_with_time_add_up_but_never_above_one(harm):
    def parts(rate):
        path = times(x("exponential", rate, TIME)) + end("Harm")
        return START, tree(fork("F", a=path, b=path))

    assert harm(*parts(1e-5)) == -2 * math.expm1(-0.0876)
    with pytest.raises(faulttree.ModelError, match=r"between 0 and 1|from 0 to 1"):
        harm(*parts(1e-3))


def test_files_share_rules_trees_and_gates(save):
    first = tree(named("rule", "R") + end("On"), link("On", "U"), ends=())
    files = [
        x("opsa-mef", START),
        x("opsa-mef", first),
        x("opsa-mef", named("define-rule", "R", set_house("H", True))),
        model(tree(name="U")),
    ]
    found = sequences(*(save(f"{n}.xml", text) for n, text in enumerate(files)))
    assert found == pytest.approx({("I", "Fine"): 0.72, ("I", "Harm"): 0.28})


def test_every_kind_has_its_own_names(save):
    start = fork("G", works=WORKS + end("A"), fails=FAILS + end("G"))
    text = model(initiator("G", "G"), tree(start, name="G", headings="G", ends="AG"))
    assert sequences(save("m.xml", text)) == pytest.approx({("G", "A"): 0.9, ("G", "G"): 0.1})


def test_linked_trees_keep_like_named_sequences_apart(save):
    start = fork("F", works=WORKS + end("Harm"), fails=FAILS + end("On"))
    onward = tree(end("Harm"), name="U", ends=["Harm"])
    text = model(START, tree(start, link("On", "U"), ends=["Harm"]), onward)
    expected = {("I", "T.Harm"): 0.9, ("I", "U.Harm"): 0.1}
    assert sequences(save("m.xml", text)) == pytest.approx(expected)


def test_attributes_give_a_frequency_an_end_state_and_a_name(save):
    marks = (stated("end-state", "Fire") + stated("sequence", "T.S2")).replace(
        "</attributes><attributes>", ""
    )
    found = report(
        save,
        initiator("I", "T", stated("frequency", "A")),
        tree(FORK, named("define-sequence", "Harm", marks), ends=["Fine"]),
        x("model-data", parameter("A", 2.0)),
    )
    assert found["initiators"]["I"]["sequences"]["T.S2"]["end_state"] == "Fire"
    assert found["end_states"]["Fire"]["frequency"] == pytest.approx(0.2)


def test_the_outermost_group_of_consequences_is_an_end_state(save):
    rate = named("parameter", "rate")
    parts = [initiator(name, "T", rate) for name in "IJ"]
    parts += [tree(), x("model-data", parameter("rate", 2.0))]
    parts += [consequence(f"C{name}", name, "Harm") for name in "IJ"]
    members = (named("consequence", name) for name in ("CI", "CJ"))
    parts += [named("define-consequence-group", "Fire", *members), consequence("Ok", "I", "Fine")]
    assert report(save, *parts)["end_states"] == {
        "Fire": {"frequency": pytest.approx(0.4), "exact": True}
    }
    assert "Fine after I, but not after J" in str(faulttree.load("m.xml").warnings[0])


@pytest.mark.parametrize(
    ("step", "why"),
    [
        (named("set-gate", "G", A), "<set-gate> is not supported"),
        (named("set-basic-event", "A", 0.5), "<set-basic-event> is not supported"),
        (named("set-parameter", "p", 0.5), "<set-parameter> is not supported"),
        (set_house("H", True, direction="both"), 'direction="both" is not supported'),
        (named("rule", "Elsewhere"), "there is no rule named Elsewhere"),
    ],
)
def test_what_cannot_be_honoured_leaves_the_fault_trees(save, run, step, why):
    path = save("m.xml", model(START, tree(step + FORK)))
    done = run(f"analyze {path}")
    assert (done.exit_code, why in done.stderr, "Harm" in done.stdout) == (0, True, False)
    assert faulttree.analyze(faulttree.load(path)).probability() == pytest.approx(0.1)


def doubling(count):
    twice = (x("mul", *[named("parameter", f"p{n}")] * 2) for n in range(count))
    rest = (parameter(f"p{n}", value) for n, value in enumerate(twice, 1))
    return x("model-data", parameter("p0", IS_I), *rest)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (tree(fork("K", a=end("Fine"))), "T has no functional-event named K"),
        (tree(end("Harn")), "did you mean Harm"),
        (tree(named("branch", "B")), "T has no branch named B"),
        (tree(FORK, named("define-branch", "B", named("branch", "B"))), "cycle B -> B"),
        (tree() + named("define-rule", "R", named("rule", "R")), "cycle R -> R"),
        (tree(end("On"), link("On", "T")), "ring: T -> T"),
        (tree(named("event-tree", "T") + FORK), "only the definition of a sequence"),
        (tree(times(1.5) + FORK), "1.5"),
        (tree(FORK.replace("fails", "works")), "two paths for the state works"),
        (tree(fork("F")), "no path"),
        (tree(WORKS), "must end in one"),
        (tree(FORK + WORKS), "must end in one"),
        (tree(x("if", IS_I) + FORK), "<if> takes a test"),
        (tree(x("colect-formula", G) + FORK), "did you mean collect-formula"),
        (tree(x("collect-formula", named("gate", "Q")) + FORK), "Q is not defined"),
        (tree(set_house("A", True) + FORK), "A is no house event"),
        (tree() + tree(), "T is defined twice"),
        (tree() + consequence("C", "I", "Nowhere"), "no sequence named Nowhere"),
        (tree() + x("model-data", event("C", x("ite", IS_I, 0.1, 0.2))), "depends on the path"),
        (tree() + doubling(40), "over 10,000 terms"),
        (
            tree(end("On"), named("define-sequence", "On", *[named("event-tree", "U")] * 2))
            + tree(end("Far"), name="U", ends=["Far"]),
            "comes after a link",
        ),
        (
            tree(
                FORK,
                named("define-sequence", "Harm", x("label", "Bad"), stated("sequence", "Fine")),
                ends=["Fine"],
            ),
            "two different sequences are named Fine",
        ),
    ],
)
def test_bad_input_has_its_place(save, part, words):
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.load(save("m.xml", model(START, part)))
    assert words in str(caught.value)
    assert caught.value.place.line == 3


def test_a_test_that_is_never_true_gets_a_warning(save):
    test = named("test-functional-event", "F", state="fail")
    loaded = faulttree.load(save("m.xml", model(START, tree(x("if", test, times(0.5)) + FORK))))
    assert "did you mean fails" in str(loaded.warnings[0])
