"""Tables with the columns of device certificates give the laws that a .ft file would."""

import openpyxl
import pytest

import faulttree

CHANNEL = "channel(du = 400 FIT, dd = 600 FIT, interval = 1 year, mttr = 8 h)"
TESTS = "Proof test interval (years),MTTR (h)"


def probability(*files):
    return faulttree.analyze(faulttree.load(*files)).probability(20_000)


@pytest.mark.parametrize(
    ("header", "row", "law"),
    [
        *(
            (f"{du} (FIT),{du.replace('DU', 'DD')} [FIT],{TESTS}", "400,600,1,8", CHANNEL)
            for du in ("λDU", "λ_DU", "lambda DU", "DU", "λ (DU)", "DU rate", "Failure rate λDU")
        ),
        (
            f"Dangerous undetected (FIT),Dangerous detected failure rate (FIT),{TESTS}",
            "400,600,1,8",
            CHANNEL,
        ),
        (f"λSD (FIT),λ (SU),λS,λDD,λDU,DC,{TESTS}", "1,2,3,6e-7,4e-7,60%,1,8", CHANNEL),
        (f"λD (FIT),Diagnostic coverage (DC) [%],{TESTS}", "1000,60,1,8", CHANNEL),
        (f"MTTF,DC,{TESTS}", "1e6,0.6,1,8", CHANNEL),
        ("λDU (FIT),PTI (months)", "400,6", "tested(400 FIT, 6 months)"),
        ("λDU (FIT),T1,MRT", "400,9999,30", "tested(400 FIT, 9999, mttr = 30)"),
        (f"Rate,{TESTS}", "1e-6,1,900", "tested(1e-6, 1 year, mttr = 900)"),
        (
            f"DU,DD,{TESTS},MRT,Proof-test coverage (%),Overhaul (years),First test (months)",
            "4e-7,6e-7,1,8,900,90,2,3",
            "channel(du = 4e-7, dd = 6e-7, interval = 1 year, mttr = 8, mrt = 900, "
            "coverage = 0.9, overhaul = 2 years, first = 3 months)",
        ),
    ],
)
def test_columns(save, header, row, law):
    found = probability(save("m.ft", "top S"), save("d.csv", f"Tag,{header}\nS,{row}\n"))
    assert found == pytest.approx(probability(save("w.ft", f"top S; event S = {law}")), rel=1e-12)


def test_a_workbook(save):
    """With a title row, and a coverage that the cell shows as a percentage."""
    book = openpyxl.Workbook()
    header = ["Tag", "λDU (FIT)", "λDD (FIT)", *TESTS.split(","), "Proof-test coverage"]
    for row in (["Device certificates"], header, ["S", 400, 600, 1, 8, 0.9]):
        book.active.append(row)
    book.active["F3"].number_format = "0%"
    tree = save("m.ft", "top S")
    book.save("d.xlsx")
    written = save("w.ft", f"top S; event S = {CHANNEL[:-1]}, coverage = 0.9)")
    assert probability(tree, "d.xlsx") == pytest.approx(probability(written), rel=1e-12)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (f"λDU,λDD,{TESTS}", "400,600,1,8", "400 failures an hour"),
        (f"λDU,DC,{TESTS}", "4e-7,0.6,1,8", "no channel is made of du and dc"),
        ("λDU,λDD,MTTR", "4e-7,6e-7,8", "lacks its test interval"),
        ("λD,DC,MTTR", "1e-6,0.6,8", "lacks its test interval"),
        ("λDU,λDD,Test interval", "4e-7,6e-7,8760", "lacks the time to repair"),
        (f"λDU,PTC,{TESTS}", "4e-7,90,1,8", "coverage must be between 0 and 1"),
    ],
)
def test_refusals(save, header, row, message):
    with pytest.raises(faulttree.ModelError, match=message):
        faulttree.load(save("m.ft", "top S"), save("d.csv", f"Tag,{header}\nS,{row}\n"))


@pytest.mark.parametrize(
    ("header", "row", "law", "told"),
    [
        ("Rate,DC", "1e-6,90%", "exponential(1e-6)", "DC is not used without"),
        ("Probability,Overhaul", "0.1,3/4/2019", "0.1", "Overhaul is not used without"),
        ("Rate,Test interval,MRT", "1e-6,7000,8", "tested(1e-6, 7000)", "MRT is not used without"),
        ("Rate,Interval", "1e-6,12", "exponential(1e-6)", "ignored: Interval"),
        ("Rate,Test interval,Coverage", "1e-6,7000,0.9", "tested(1e-6, 7000)", "ignored: Coverage"),
    ],
)
def test_a_table_that_is_no_certificate_keeps_its_law(save, header, row, law, told):
    files = save("m.ft", "top S"), save("d.csv", f"Name,{header}\nS,{row}\n")
    assert probability(*files) == probability(save("w.ft", f"top S; event S = {law}"))
    assert any(told in warning.message for warning in faulttree.load(*files).warnings)


def test_a_certificate_may_name_its_columns_as_the_law_does(save):
    table = "name,du,dd,interval (h),mttr,coverage,first\nS,4e-7,6e-7,7000,8,0.9,3000\n"
    law = "channel(du = 4e-7, dd = 6e-7, interval = 7000, mttr = 8, coverage = 0.9, first = 3000)"
    found = probability(save("m.ft", "top S"), save("d.csv", table))
    assert found == probability(save("w.ft", f"top S; event S = {law}"))
