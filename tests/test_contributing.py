"""The guides for developers stay true to the code."""

import math
import re
import textwrap

from faulttree.checking.numbers import catalog
from faulttree.laws import lifetimes
from tests.support.models import ROOT, analysis_of, close


def test_the_law_that_is_worked_through(monkeypatch):
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    law, line = map(textwrap.dedent, re.findall(r"```py\n(.*?) *```", text, re.DOTALL))
    names = vars(catalog) | vars(lifetimes)
    exec(law, names)
    monkeypatch.setitem(catalog.LAWS, "gompertz", eval(f"{{{line}}}", names)["gompertz"])
    expected = 1 - math.exp(-0.2 * (math.e - 1))
    assert analysis_of("top A; event A = gompertz(0.002, 100)").probability(100) == close(expected)
    assert f"{expected:.6f}" in text


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:\w+/)+\w+\.py|(?:\w+/){2,})`", text)
    assert len(paths) > 20
    assert [path for path in paths if not (ROOT / "faulttree" / path).exists()] == []
