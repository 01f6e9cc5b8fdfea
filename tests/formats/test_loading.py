import codecs
import math

import pytest

import faulttree
from tests.support.models import close

TEXT = 'title "Kühlung – 5 €"\ntop T = Lüfter\n  or B\nevent Lüfter, B = 0.5\n'


def probability(*paths):
    return faulttree.analyze(faulttree.load(*paths)).probability()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_encodings(save, mark, encoding, line_end):
    model = faulttree.load(save("m.ft", mark + TEXT.replace("\n", line_end).encode(encoding)))
    assert model.title == "Kühlung – 5 €"
    assert faulttree.analyze(model).probability() == 0.75
    assert any("1252" in note.message for note in model.warnings) == (encoding == "cp1252")


def test_include_is_relative_and_read_once(save):
    save("main.ft", 'include "lib/a.ft"; include "lib/b.ft"; top T = A and B')
    save("lib/a.ft", 'include "b.ft"; include "../main.ft"; event A = 0.5')
    save("lib/b.ft", "event B = 0.2")
    assert probability("main.ft", "lib/b.ft") == close(0.1)


def test_each_file_has_its_own_unit(save):
    save("main.ft", "unit days; mission 2; top A")
    save("data.ft", "unit hours; event A = exponential(0.01)")
    assert probability("main.ft", "data.ft") == close(-math.expm1(-0.48))


@pytest.mark.parametrize(
    "data", ["event A = exponential(0.01)", "unit hours; event A = exponential(lam)"]
)
def test_unit_in_doubt_is_refused(save, data):
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.load(save("main.ft", "unit days; param lam = 0.01; top A"), save("b.ft", data))
    assert "unit" in str(caught.value)
    assert caught.value.fix


def test_missing_include_points_at_its_line(save):
    save("pumps.ft", "event A = 0.1")
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.load(save("main.ft", 'top A\ninclude "pump.ft"'))
    assert (caught.value.place.file, caught.value.place.line) == ("main.ft", 2)
    assert "pumps.ft" in caught.value.fix


@pytest.mark.parametrize("content", [b"", b"# nothing\n", b"\x89PNG\r\n\x1a\n\0\0\0\r"])
def test_file_with_no_model(save, content):
    with pytest.raises(faulttree.ModelError, match=r"m\.ft"):
        faulttree.load(save("m.ft", content))


def test_folder_is_refused(folder):
    with pytest.raises(faulttree.ModelError, match="folder"):
        faulttree.load(folder)
