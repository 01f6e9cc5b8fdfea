from xml.etree import ElementTree

import pytest

import faulttree
from tests.support.models import EXAMPLES


@pytest.mark.parametrize(
    ("kind", "mark"), [("svg", b"<svg"), ("png", b"PNG"), ("pdf", b"%PDF"), ("dot", b"graph")]
)
def test_kinds_of_picture(folder, kind, mark):
    faulttree.draw(faulttree.load(EXAMPLES / "multiprocessor.ft")).save(f"tree.{kind}")
    assert mark in (folder / f"tree.{kind}").read_bytes()[:200]


def test_label_stays_text():
    svg = faulttree.draw(faulttree.parse('top T "<b>&" = A or B; event A, B')).render()
    assert "<b>&" in "".join(ElementTree.fromstring(svg).itertext())
