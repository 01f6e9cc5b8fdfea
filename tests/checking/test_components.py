"""Components, against the same models written out by hand."""

import itertools
import math
import random

import pytest

import faulttree
from faulttree import Component, Event, Model, ModelError, Use, analyze, load, parse, what_if

ONE = "component C(p) {\n  event X = p\n  top F = X\n}\n"


def probability(model, top=None):
    return analyze(parse(model) if isinstance(model, str) else model, top).probability()


def converted(model, folder, name="out.ft"):
    warnings = faulttree.save(model, folder / name)
    return load(folder / name), (folder / name).read_text(encoding="utf-8"), warnings


def random_models(rng):
    """A model with three levels of components, and its copies written out with fresh names.

    Every level has an X and a G, and so has the model, so a captured name changes the result.
    """
    levels = []
    for level in range(3):
        inputs = ["X", "f", "Free", *(["U1", "U2", "U1.X", "U2.F", "U2.G"] if level else [])]
        inner = rng.choice(["X", "X and f", "not f", "G", "Free or X"]), rng.choice([2, 3])
        levels.append((rng.choice(["and", "or", "nand"]), rng.sample(inputs, 3), *inner))
    text = "".join(
        f"component C{n}(f, p, q = p / 2) {{ event X = q; gate G = X or f\n"
        + (f"use U[1..2] = C{n - 1}({passed}, p = p / {divisor})\n" if n else "")
        + f"top F = {kind}({', '.join(inputs)}) }}\n"
        for n, (kind, inputs, passed, divisor) in enumerate(levels)
    )
    flat = []

    def write_out(n, at, f, p):
        kind, inputs, passed, divisor = levels[n]
        names = {"f": f"({f})", "Free": "Free", "U1": f"{at}U1_F", "U2": f"{at}U2_F"}
        names |= {word: word for word in ("and", "or", "not")}

        def renamed(words):
            return [names.get(word, at + word.replace(".", "_")) for word in words]

        flat.append(f"event {at}X = {p / 2}; gate {at}G = {at}X or ({f})")
        flat.append(f"gate {at}F = {kind}({', '.join(renamed(inputs))})")
        for use in ("U1", "U2") if n else ():
            write_out(n - 1, f"{at}{use}_", " ".join(renamed(passed.split())), p / divisor)

    write_out(2, "A_", "X or G", 0.9)
    shared = "\nevent X = 0.3; event G = 0.2; event Free = 0.4\n"
    return f"{text}use A = C2(X or G, 0.9); top A{shared}", "\n".join(flat) + f"{shared}top A_F"


@pytest.mark.parametrize("seed", range(15))
def test_random_models_equal_their_copies(seed, tmp_path):
    text, flat = random_models(random.Random(seed))
    expected = pytest.approx(probability(flat), rel=1e-12)
    again, written, _ = converted(parse(text), tmp_path)
    assert probability(text) == expected
    assert probability(again) == expected
    assert "component C0(f, p, q = p / 2)" in written


BODIES = [
    "markov @V { start Up; Up -> Open : 1e-3/h; failed Open }\nevent @E = 0.5\n"
    "gate @F = @V is Open and @E",
    "event @P, @Q = 0.2\nnetwork @F from a to b { a -- b : @P; a -- c : @Q; c -> b }",
    "event @P, @Q = 0.2; ccf @G = beta(0.1) of (@P, @Q); gate @F = @P and @Q",
    "event @P, @Q = repairable(1e-2/h, mttr = 50 h); crews 1 for (@P, @Q); gate @F = @P and @Q",
    "event @P, @Q = exponential(1e-3/h); fdep @P -> (@Q) : 0.5; gate @F = @Q",
    "event @P, @Q = exponential(1e-3/h); seq (@P, @Q); gate @F = @Q",
    "event @P, @Q = exponential(1e-3/h); mutex (@P, @Q); gate @F = @Q",
    "event @P, @Q = 0.2; exclusive (@P, @Q); house @H = true; gate @F = (@P or @Q) and @H",
    "event @S = channel(du = 1e-4/h, dd = 1e-3/h, interval = 1 year, mttr = 8 h); gate @F = @S.DU",
    "param @lam ~ lognormal(mean = 1e-3/h, ef = 3)\nevent @P = exponential(@lam)\n"
    "event @Q = exponential(@lam)\n  standby exponential(@lam / 2)\ngate @F = spare(@P, @Q)",
]


@pytest.mark.parametrize("body", BODIES)
def test_every_statement_may_stand_inside(body, tmp_path):
    component = f"mission 500 h\ncomponent C {{\n{body.replace('@', '')}\ntop F\n}}\n"
    model = parse(component + "use A, B = C\ntop T = A and B")
    flat = "\n".join([body.replace("@", "A."), body.replace("@", "B."), "top T = A.F and B.F"])
    expected = pytest.approx(probability(f"mission 500 h\n{flat}"), rel=1e-9)
    assert probability(model) == expected
    assert probability(converted(model, tmp_path)[0]) == expected
    assert not model.warnings
    assert parse(component).top_events == ()


def test_a_use_whose_top_is_an_event_is_that_event():
    pump = "component P(law) { event X = law; top X }\nmission 1 h\n"
    group = parse(pump + "use A, B = P(0.1); ccf G = beta(0.2) of (A, B); top T = A and B")
    assert probability(group) == pytest.approx(0.02 + 0.98 * 0.08**2)
    renamed = ONE + "use A, B = C(0.1); ccf G = beta(0.2) of (A, B); top T = A and B"
    assert probability(renamed) == pytest.approx(probability(group))
    spares = parse(pump + "use A, B = P(exponential(1/h)); gate T = spare(A, B)")
    assert probability(spares) == pytest.approx(1 - 2 / math.e)
    assert spares.top_events == ("T",)
    assert not spares.warnings


def test_a_top_can_be_asked_for_by_its_own_name():
    summary = faulttree.summarize(parse(ONE + "use A = C(0.25)"), top="A.F")
    assert "0.25" in str(summary)


def test_a_library_has_no_analysis_and_no_export(tmp_path):
    with pytest.raises(ModelError, match="library"):
        faulttree.summarize(parse(ONE))
    with pytest.raises(ModelError, match="library"):
        faulttree.save(parse(ONE), tmp_path / "out.dft")


def test_uses_stand_in_event_trees():
    tree = "initiator I = 1/year\neventtree E from I { S1 : not A.F -> Safe; S2 : A -> Fire }"
    assert probability(f"{ONE}use A = C(0.25)\n{tree}", "Fire") == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("changes", "expected"), [({"A.X": True}, 0.5), ({"A.p": 0.2}, 0.1), ({"A.F": False}, 0)]
)
def test_what_if_reaches_inside(changes, expected, tmp_path):
    model = what_if(parse(ONE + "use A, B = C(0.5); top T = A and B"), changes)
    again, _, (warning,) = converted(model, tmp_path)
    assert probability(model) == probability(again) == pytest.approx(expected)
    assert "written out in full" in warning.message


def test_only_an_uncertain_number_that_is_passed_in_is_shared():
    rest = "use A, B = C(q); top T = A and B; param q ~ uniform(0, 1)"
    own = "component C(p) { param r ~ uniform(0, 1); event X = r; top X }\n"
    means = [analyze(parse(c + rest)).uncertainty(samples=4000).mean for c in (ONE, own)]
    assert means == pytest.approx([1 / 3, 1 / 4], abs=0.02)


def test_labels_say_which_use():
    model = parse(
        'component M { event W "Winding burns" = 0.1; event B = 0.1; top F = W or B }\n'
        'component T "Train" { use Motor = M; top F = Motor }\n'
        'use A "North" = T; use B = T; top Both = A and B'
    )
    labels = {known.name: known.label for known in analyze(model).model.definitions}
    assert labels["A.Motor.W"] == "North: Motor: Winding burns"
    assert (labels["A"], labels["B"], labels["B.Motor.B"]) == ("North", "B: Train", "")


def test_a_name_with_a_hyphen_is_read_as_its_role_asks():
    text = "component C(f, p) { event X = p; top F = X and f }\nparam a = 0.5; param b = 0.25\n"
    assert probability(text + "event a-b = 0.5; use A = C(a-b, a-b)") == 0.125


def test_true_and_false_are_arguments():
    text = "component C(on = false) { event X = 0.5; top F = X or on }\n"
    assert [probability(f"{text}use A = C({given})") for given in ("", "true")] == [0.5, 1]


@pytest.mark.parametrize(
    ("library", "model"), list(itertools.product(["unit days", "unit hours", ""], repeat=2))
)
@pytest.mark.parametrize("given", ["", "0.01", "0.01/h"])
def test_bare_numbers_keep_their_files_unit(library, model, given, tmp_path):
    body = "component C(rate = 0.01) { event X = exponential(rate); top X }"
    (tmp_path / "lib.ft").write_text(f"{library}\n{body}", encoding="utf-8")
    text = f'{model}\nmission 24 h\ninclude "lib.ft"\nuse A = C({given})'
    (tmp_path / "m.ft").write_text(text, encoding="utf-8")
    in_days = "days" in library, "days" in model
    is_in_doubt = {"": in_days[1] and not library, "0.01": in_days[0] != in_days[1]}.get(given)
    if is_in_doubt or (given == "0.01" and in_days[1] and not library):
        with pytest.raises(ModelError, match="in doubt"):
            load(tmp_path / "m.ft")
        return
    found = load(tmp_path / "m.ft")
    expected = -math.expm1(-0.01 if in_days[0] and given != "0.01/h" else -0.24)
    assert probability(found) == pytest.approx(expected)
    again, written, _ = converted(found, tmp_path)
    assert probability(again) == pytest.approx(expected)
    if "component" in written and given:  # its default must have kept its meaning too
        default = probability(written.replace(f"C({given})", "C()"))
        assert default == pytest.approx(-math.expm1(-0.01 if in_days[0] else -0.24))


def test_a_table_gives_the_law_of_an_inner_event(tmp_path):
    text = "component C { event X; top X }\nuse A, B = C; top T = A and B"
    (tmp_path / "m.ft").write_text(text, encoding="utf-8")
    (tmp_path / "d.csv").write_text("name,probability\nA.X,0.5\nB,0.25\n", encoding="utf-8")
    model = load(tmp_path / "m.ft", tmp_path / "d.csv")
    assert probability(model) == probability(converted(model, tmp_path)[0]) == 0.125


def test_other_formats_get_the_copies(tmp_path):
    parts = Component("C", ["p"], [Event("X", "p")], "X", defaults={"p": 0.25})
    model = Model([], ["A"], components=[parts], uses=[Use("A", "C")])
    assert probability(converted(model, tmp_path, "out.xml")[0]) == 0.25


def test_a_gate_that_a_use_offers_is_neither_unused_nor_a_top():
    text = "component C { event X, Y = 0.1; gate Alarm = Y; top F = X }\n"
    assert parse(text + "use A = C").top_events == ("A",)
    assert not parse(text + "use A = C").warnings
    assert "B.X" in parse(text + "use A, B = C; top A").warnings[0].message


def levels(count, uses, argument="p"):
    inner = (
        f"component C{n + 1}(p) {{ use U[1..{uses}] = C{n}({argument}) }}" for n in range(count)
    )
    return "\n".join(["component C0(p) { event X = p }", *inner, f"use A = C{count}(0.1)"])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ONE + "use A = C()", "lacks its p"),
        (ONE + "use A = C(0.1, 0.2)", "takes 1 argument, and this gives 2"),
        (ONE + "use A = C(q = 0.1)", "no argument named q"),
        (ONE + "use A = C(0.1, p = 0.1)", "p is given twice"),
        (ONE + "use A = C(0,1)", "part of the number"),
        (ONE + "use A = C(B or D)", "is a number, and this is a formula"),
        (ONE + "use A = D(0.1)", "no component named D"),
        (ONE + "use A = C(0.1); event A.X = 0.1", "A.X is defined twice"),
        (ONE + "use A = C(0.1); event A.F = 0.1", "A.F is defined twice"),
        (ONE + "use A = C(E); event E = 0.1", "event E is given where a number belongs"),
        (ONE + "top T = C(E)", "needs a use"),
        (ONE + ONE, "C is defined twice"),
        ("component C(f) { top F = f }\nuse A = C(0.1)", "is a formula, and this is a number"),
        ("component C(f) { event X = 0.1; top X }\nuse A = C(Nope)", "Nope is not defined"),
        ("component C(f) { event X = f; top F = f }", "both for a number and for a formula"),
        ("component C(d) { event X = exponential(1 / d) }", "name of a unit"),
        ("component C(a = b, b = 1) { event X = a }", "comes after it"),
        ("component C { use U = D }\ncomponent D { use U = C }", "uses itself, through D"),
        ("component C { event X, Y; top X, Y }", "at most one top"),
        ("component C { mission 5 }", "cannot stand inside"),
        ("component C { event X = 7 }", "between 0 and 1"),
        ("component C { event X }\nuse A = C; top A", "C has no top"),
        (levels(10, 10), "limit of 1,000,000 definitions"),
        (levels(101, 1), "limit of 100 levels"),
        (levels(30, 1, "piecewise(p until 1, p)"), "limit of 1,000 terms"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input(text, said):
    with pytest.raises(ModelError, match=said):
        parse(text)


def test_an_error_inside_is_given_once_with_both_places():
    outer = "component D { use In = C(7); top In }\nuse U[1..200] = D\ntop T = or(U[1..200])"
    with pytest.raises(ModelError) as raised:
        parse(ONE + outer, "m.ft")
    (error,) = raised.value.errors
    assert all(place in str(error) for place in ("m.ft:2:", "m.ft:5:", "m.ft:6:"))


@pytest.mark.parametrize(
    "line",
    [
        "top F = k of (X, Y)",
        "top F = needs k of (X, Y)",
        "top F = atleast(k, X, Y)",
        "crews k for (X, Y)",
    ],
)
def test_a_count_is_no_argument(line):
    with pytest.raises(ModelError, match="cannot be a parameter or an argument"):
        parse(f"component C(k) {{ event X, Y = 0.1; {line} }}; use A = C(1)")
