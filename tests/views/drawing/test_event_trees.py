"""The event-tree picture, read back from its lines and words as a person would read it."""

import io
from itertools import combinations, product
from xml.etree import ElementTree

import pypdf
import pytest

import faulttree
from faulttree import limits
from faulttree.checking.system import checked
from faulttree.views.drawing.events.figures import Chance
from faulttree.views.drawing.events.view import EventTreeView
from faulttree.views.drawing.output.scene import Box, Line, Text
from tests.support.event_trees import RandomEventTrees
from tests.support.geometry import extent
from tests.support.labels import HOSTILE, hostile_event_tree
from tests.support.models import EXAMPLES
from tests.support.openpsa import x as element

SMALL = """initiator I = 2/year; event A = 0.1; event B = 0.25
eventtree T from I { S1 : not A -> Ok; S2 : A, not B -> Ok; S3 : A, B -> Harm }"""


def words(drawing):
    root = ElementTree.fromstring(drawing.render())
    return [text.text for text in root.findall(".//{*}text")]


def placed(scene, kind):
    return [(g.x, g.y, s) for g in scene.groups for s in g.shapes if isinstance(s, kind)]


def read_rows(scene):
    """Follows each line leftward from its name: the headings and states on the way."""
    texts = [(round(x + s.x, 1), round(y + s.y, 1), s) for x, y, s in placed(scene, Text)]
    lines = [
        [(round(x + a, 1), round(y + b, 1)) for a, b in s.points] for x, y, s in placed(scene, Line)
    ]
    heads = [g for g in scene.groups if g.shapes and isinstance(g.shapes[0], Box) and g.x > 24]

    def way(x, y):
        (start,) = [a[0] for a, b in lines if b == (x, y) and a[1] == y]
        states = [s.text for a, b, s in texts if abs(a - start - 4) < 0.2 and 6 < y - b < 7]
        if not states:
            return []
        above = [g for g in heads if abs(g.x - start) < 0.2 and g.y < y]
        heading = max(above, key=lambda g: g.y).shapes[-1].text
        ((high, low),) = [
            (a[1], b[1]) for a, b in lines if a[0] == b[0] == start and y in (a[1], b[1])
        ]
        assert states == ["no" if y == high else "yes"]
        (before,) = [b for _, b in lines if b[0] == start and high < b[1] < low]
        return [*way(*before), (heading, y == low)]

    names = [
        (x, y, s.text) for x, y, s in texts if s.bold and s.text[0] == "S" and s.text[1:].isdigit()
    ]
    return [(name, way(round(x - 5, 1), y)) for x, y, name in names]


@pytest.mark.parametrize("seed", range(12))
def test_lines_follow_the_rows(seed):
    trees = RandomEventTrees(seed)
    drawn = read_rows(faulttree.draw(faulttree.parse(trees.text), view="events").canvas())
    written = [(name, path) for _, rows in trees.trees.values() for name, (path, _) in rows.items()]
    assert sorted(drawn) == sorted(written)


def test_frequencies_are_per_year():
    shown = words(faulttree.draw(faulttree.parse(SMALL)))
    assert "S1 1.8 Ok S2 0.15 Ok S3 0.05 Harm" in " ".join(shown)
    assert not any("ways" in text for text in shown)


def test_top_chooses_the_initiator():
    model = faulttree.parse(SMALL.replace("from I", "from I, J") + "\ninitiator J = 8/year")
    for top, harm in (("I", "0.05"), ("J", "0.2"), ("T", "0.25")):
        shown = words(faulttree.draw(model, top))
        assert shown[shown.index("S3") + 1] == harm
    with pytest.raises(faulttree.ModelError, match="neither an event tree nor"):
        faulttree.draw(model, "A", view="events")


def test_tree_is_drawn_once_with_its_total_marked():
    model = faulttree.parse(
        """initiator I = 2/year; event A = 0.1; event B = 0.25
        eventtree T from I { S1 : not A -> U; S2 : A -> U }
        eventtree U { E1 : not B -> Ok; E2 : B -> Harm }"""
    )
    shown = words(faulttree.draw(model))
    assert (shown.count("E2"), shown[shown.index("E2") + 1]) == (1, "0.5 (all ways)")
    assert "(all ways)" in model._repr_svg_()


@pytest.mark.parametrize("law", ["", "= exponential(1e-3)"])
def test_no_data_or_no_time(law):
    drawing = faulttree.draw(faulttree.parse(SMALL.replace("= 0.25", law)))
    assert "Harm" in words(drawing)
    assert "without figures" in drawing.notes[0]


def test_shared_branches_do_not_multiply(tmp_path):
    def fork(number, end):
        paths = (
            f'<path state="{state}"><collect-expression><float value="{p}"/></collect-expression>'
            f"{end}</path>"
            for state, p in (("failure", 0.25), ("partly", 0.25), ("success", 0.5))
        )
        return f'<fork functional-event="F{number}">{"".join(paths)}</fork>'

    ends = [*(f'<branch name="B{n}"/>' for n in range(1, 30)), '<sequence name="End"/>']
    (path := tmp_path / "m.xml").write_text(
        '<opsa-mef><define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">'
        + "".join(f'<define-functional-event name="F{n}"/>' for n in range(30))
        + '<define-sequence name="End"/>'
        + "".join(
            f'<define-branch name="B{n}">{fork(n, ends[n])}</define-branch>' for n in range(1, 30)
        )
        + f"<initial-state>{fork(0, ends[0])}</initial-state></define-event-tree></opsa-mef>",
        encoding="utf-8",
    )
    shown = words(faulttree.draw(faulttree.load(path)))
    assert [t for t in shown if t in ("success", "partly", "failure")] == [
        "success",
        "partly",
        "failure",
    ] * 30
    assert (shown.count("1 (all ways)"), shown.count("counted above")) == (1, 2)


def tree_of(paths, count):
    rows = (
        f"S{n} : " + ", ".join(f"{'not ' * (not bit)}H{k}" for k, bit in enumerate(path))
        for n, path in enumerate(paths)
    )
    events = "; ".join(f"event H{k} = 0.1" for k in range(count))
    return faulttree.parse(
        f"initiator I = 1/year; {events}\neventtree T from I {{{'; '.join(rows)}}}"
    )


def test_each_page_has_the_headings():
    drawing = faulttree.draw(tree_of(product((0, 1), repeat=6), 6))
    pages = [
        p.extract_text().split() for p in pypdf.PdfReader(io.BytesIO(drawing.render("pdf"))).pages
    ]
    assert len(pages) > 2
    assert all({"H0", "H5", "Sequence"} <= set(page) for page in pages)
    assert all(sum(page.count(f"S{n}") for page in pages) == 1 for n in range(64))


def test_wide_tree_goes_on_across_pages():
    pages = faulttree.draw(tree_of([*([0] * n + [1] for n in range(40)), [0] * 40], 40)).pages()
    shown = [{s.text for _, _, s in placed(page, Text)} for page in pages]
    assert all(page.width <= 1401 for page in pages)
    assert all(any(f"H{k}" in page for page in shown) for k in range(40))
    assert all("H39" in page for page in shown if "S39" in page)


def test_no_words_overlap():
    for model in faulttree.load(EXAMPLES / "gas_leak.ft"), hostile_event_tree():
        texts = placed(faulttree.draw(model).canvas(), Text)
        boxes = [extent(text._replace(x=x + text.x, y=y + text.y)) for x, y, text in texts]
        for a, b in combinations(boxes, 2):
            assert a.right <= b.left or b.right <= a.left or a.bottom <= b.top or b.bottom <= a.top


def test_limit_on_symbols(monkeypatch):
    monkeypatch.setattr(limits, "DRAWN_ITEMS", 4)
    with pytest.raises(faulttree.ModelError, match="limit of 4 symbols"):
        faulttree.draw(faulttree.parse(SMALL))


def test_text_stays_text():
    drawing = faulttree.draw(hostile_event_tree())
    assert {*HOSTILE, *(f"#{text}" for text in HOSTILE)} <= set(words(drawing))
    assert "<b>x</b>" in pypdf.PdfReader(io.BytesIO(drawing.render("pdf"))).pages[0].extract_text()


def test_a_bound_is_marked():
    chances = [Chance("I", "T.S1", 0.9, True), Chance("I", "T.S3", 0.03, False)]
    scene = EventTreeView(checked(faulttree.parse(SMALL)), (), chances, None).canvas()
    texts = [shape.text for *_, shape in placed(scene, Text)]
    assert {"1.8", "≤ 0.06"} <= set(texts) and "≤ marks an upper bound" in " ".join(texts)


def test_a_link_under_an_if_is_marked(save):
    def tree(name, end, *steps):
        start = element("initial-state", element("sequence", name=end))
        return element(
            "define-event-tree", element("define-sequence", *steps, name=end), start, name=name
        )

    link = element(
        "if", element("test-initiating-event", name="I"), element("event-tree", name="Later")
    )
    initiator = element("define-initiating-event", name="I", **{"event-tree": "First"})
    text = element("opsa-mef", initiator, tree("First", "Calm", link), tree("Later", "Storm"))
    assert "may go → Later" in words(faulttree.draw(faulttree.load(save("m.xml", text))))
