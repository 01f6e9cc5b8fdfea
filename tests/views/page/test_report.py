import hashlib

import lxml.html
import pytest

import faulttree

MODEL = "top T = A or B; event A = 0.1; event B = 0.2; require T < 0.1"


def test_result_comes_first_and_the_record_last(run, save, folder):
    assert run(f"report {save('m.ft', MODEL)} -o r.html").exit_code == 1
    page = lxml.html.fromstring((folder / "r.html").read_text(encoding="utf-8"))
    first, *_, last = (section.text_content() for section in page.iter("section"))
    assert "0.28" in first
    assert "Not met" in first
    assert hashlib.sha256(MODEL.encode()).hexdigest() in last
    assert faulttree.__version__ in last
    assert [link for *_, link, _ in page.iterlinks() if not link.startswith(("#", "data:"))] == []


def test_tree_with_no_data_has_cut_sets_and_no_plot():
    html = faulttree.summarize(faulttree.parse("top T = A and B; event A, B")).render("html")
    page = lxml.html.fromstring(html)
    assert "A, B" in page.get_element_by_id("causes").text_content()
    assert page.get_element_by_id("curves", None) is None


@pytest.mark.parametrize("law", ["= 0.1", ""])
@pytest.mark.parametrize("top", [None, "A", "Harm"])
def test_requirement_on_an_end_state_is_shown_whatever_the_top(law, top):
    model = faulttree.parse(
        f"""initiator I = 2/year; event A {law}; require frequency(Harm) < 0.1/year
        eventtree T from I {{ S1 : not A -> Ok; S2 : A -> Harm }}"""
    )
    page = lxml.html.fromstring(faulttree.summarize(model, top).render("html"))
    (verdict,) = page.find_class("verdict")
    assert verdict.text_content().startswith("Not met frequency(Harm)")
    assert (page.get_element_by_id("events", None) is not None) == (top is None)
