import io
import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pypdf
import pytest

import faulttree
from faulttree.views.drawing.output import dot
from tests.support.geometry import texts
from tests.support.labels import HOSTILE, hostile_model
from tests.support.models import EXAMPLES

VALVE = """
unit days; mission 10; param lam = 0.1
markov Valve { start Good; Good -> Shut : 2 * lam; Shut -> Good : 1/week; failed Shut }
top T = Valve is Shut and A; event A = 0.5
"""
SHUT = 0.2 / (0.2 + 1 / 7) * (1 - math.exp(-10 * (0.2 + 1 / 7)))
BRIDGE = """
network N from In to Out { In -- a : C1; a -- Out : C2; In -- b : C3; b -- Out : C4; a -- b : C5 }
event C[1..5] = 0.1
"""


def draw(text, *top, **options):
    return faulttree.draw(faulttree.parse(text), *top, **options)


def lines_of(svg):
    found = ElementTree.fromstring(svg).iterfind(".//{*}text")
    return ["".join(text.itertext()).replace("\xa0", " ") for text in found]


def cards(drawing):
    return {group.name: texts(group) for group in drawing.canvas().groups if group.name}


def graph_of(drawing):
    import pygraphviz

    return pygraphviz.AGraph(string=drawing.render("dot").decode())


@pytest.mark.parametrize("view", ["tree", "bdd", "blocks", "markov"])
def test_kinds_of_picture(folder, view):
    drawing = draw("top T = A and B; event A, B = exponential(1)", view=view)
    for kind, mark in {"svg": b"<svg", "png": b"PNG", "pdf": b"%PDF", "dot": b"graph"}.items():
        drawing.save(f"tree.{kind}")
        assert mark in (folder / f"tree.{kind}").read_bytes()[:200]
    assert not re.search(rb"href|url\(|DOCTYPE", drawing.render())


@pytest.mark.parametrize("view", ["tree", "blocks", "bdd"])
def test_labels_stay_text(view):
    drawing = faulttree.draw(hostile_model(), view=view)
    by_graphviz = dot.render(drawing.render("dot").decode(), "svg")  # as for PNG and PDF
    for svg in (drawing.render(), by_graphviz):
        assert {*HOSTILE, "<u>$a$ & \\G</u>"} <= set(lines_of(svg))


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz's dot is not installed")
def test_plain_dot_renders_it():
    source = faulttree.draw(hostile_model()).render("dot")
    done = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True)
    assert set(HOSTILE) <= set(lines_of(done.stdout))


def test_large_pdf_has_a4_pages():
    pdf = faulttree.draw(faulttree.load(EXAMPLES / "cooling_plant.ft")).render("pdf")
    pages = pypdf.PdfReader(io.BytesIO(pdf)).pages
    assert len(pages) > 1
    for page in pages:
        assert (page.mediabox.width, page.mediabox.height) == pytest.approx((842, 595), abs=1)


def test_cards_show_probabilities_or_laws():
    text = 'top T "Lost" = A and B; event A = exponential(0.1); event B = 0.5'
    failed = 1 - math.exp(-1)
    assert cards(draw(text, time=10)) == {
        "T": ["Lost", "T", f"P = {failed / 2:.4g}"],
        "A": ["A", f"P = {failed:.4g}"],
        "B": ["B", "P = 0.5"],
    }
    assert cards(draw(text))["A"] == ["A", "exponential(0.1)"]
    assert cards(draw("top T = A or B; event A, B"))["T"] == ["T"]


def test_figures_near_one_keep_their_digits():
    events = "; event A = 1.5e-10; event B = 1e-10"
    assert cards(draw("top T = nand(A, B)" + events))["T"][1] == "P = 1 - 1.5e-20"
    assert "T · Works: 1 - 1.5e-20" in lines_of(
        draw("top T = A and B" + events, view="blocks").render()
    )


def test_state_shows_its_probability():
    assert cards(draw(VALVE))["Valve is Shut"][1] == f"P = {SHUT:.4g}"


def test_top_and_depth_cut_the_view():
    model = faulttree.load(EXAMPLES / "multiprocessor.ft")
    assert set(cards(faulttree.draw(model, depth=1))) == {"Failure", "Side1", "Side2"}
    assert set(cards(faulttree.draw(model, "Side2"))) == {"Side2", "P2", "M2", "M3"}


def test_bdd_gives_the_truth_table():
    graph = graph_of(draw("top T = (A xor B) or not C; event A, B, C", view="bdd"))
    for number in range(8):
        state = {name: bool(number >> bit & 1) for bit, name in enumerate("ABC")}
        (node,) = graph.successors("top0")
        while (name := node.attr["label"].strip("<>")) in state:
            edges = graph.out_edges(node)
            (node,) = (e[1] for e in edges if (e.attr["style"] != "dashed") == state[name])
        assert int(name) == (state["A"] != state["B"] or not state["C"])


def test_written_chain_shows_rates_in_the_models_unit():
    lines = lines_of(draw(VALVE, view="markov").render())
    assert {"2 * lam = 0.2", "1/week = 0.1429", f"P = {SHUT:.4g}"} <= set(lines)
    assert "Rates are per day" in " ".join(lines)


def test_generated_chain_of_a_cold_spare():
    drawing = draw("top T = spare(A, B); event A, B = exponential(0.5)", view="markov", time=2)
    lines = lines_of(drawing.render())
    assert lines.count("0.5") == 2
    assert f"P = {1 - 2 * math.exp(-1):.4g}" in lines


def test_network_is_drawn_as_one():
    lines, r = lines_of(draw(BRIDGE, view="blocks").render()), 0.9
    works = 2 * r**2 + 2 * r**3 - 5 * r**4 + 2 * r**5
    assert {"In", "Out", "a", "b", "C1", "C5", f"Works: {works:.4g}"} <= set(lines)


def test_vote_counts_failures_in_the_tree_and_survivors_in_the_blocks():
    text = "top T = 2 of (E[1..5]); event E[1..5]"
    assert "2/5" in lines_of(draw(text).render())
    assert "4/5" in lines_of(draw(text, view="blocks").render())


@pytest.mark.parametrize(
    ("options", "words"),
    [({"view": "markov"}, "no Markov chain"), ({"depth": 0}, "1 or more"), ({"view": "x"}, "view")],
)
def test_refusals(options, words):
    with pytest.raises(faulttree.ModelError, match=words):
        draw("top T = A or B; event A, B = 0.1", **options)


def test_notebook_shows_model_drawing_and_result():
    model = hostile_model()
    for svg in (model._repr_svg_(), faulttree.draw(model)._repr_svg_()):
        assert set(HOSTILE) <= set(lines_of(svg))
    for html in (faulttree.analyze(model)._repr_html_(), faulttree.summarize(model)._repr_html_()):
        assert f"{1 - math.exp(-0.1 * len(HOSTILE)):.6g}" in html
        assert "&lt;/script&gt;" in html
        assert "</script>" not in html


def test_right_to_left_label_says_so():
    svg = ElementTree.fromstring(draw('top A; event A "مضخة (A)"').render())
    assert [text.text for text in svg.iterfind(".//{*}text[@direction='rtl']")] == ["مضخة (A)"]


@pytest.mark.parametrize("gate", ["gate G = spare(A, B)", "network G from a to b { a -- b : A }"])
def test_a_transfer_number_stays_on_its_own_gate(gate):
    rest = f"{gate}\nevent A, B, C, D = exponential(0.1)"
    plain = faulttree.parse(f"top T = G or C\n{rest}")
    before = faulttree.draw(plain).render()
    faulttree.draw(faulttree.parse(f"top T = (G and C) or (G and D)\n{rest}")).render()
    assert faulttree.draw(plain).render() == before


def test_blocks_say_when_they_are_not_independent():
    text = 'top T = G and B; gate G = A; event A, B "Valve" = 0.1\n'
    plain, tied = (
        faulttree.draw(faulttree.parse(text + more), view="blocks")
        for more in ("", "ccf C = beta(0.1) of (A, B)")
    )
    assert b"independent" in tied.render() and b"independent" not in plain.render()
    assert plain.render().count(b">Valve<") == 2 and not plain.notes
