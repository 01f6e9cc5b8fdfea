"""Event data as spreadsheets save it."""

import datetime
import math

import openpyxl
import pytest

import faulttree
from tests.support.models import close

TREE = 'mission 100; top T = A or B; event A "Pump"'
EXPECTED = 1 - 0.975 * math.exp(-100 / 1500.5)


def probability(save, table, tree=TREE):
    return faulttree.analyze(faulttree.load(table, save("tree.ft", tree))).probability()


def workbook(rows, formats=None, merged=()):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    for cell, shown in (formats or {}).items():
        sheet[cell].number_format = shown
    for span in merged:
        sheet.merge_cells(span)
    book.save("data.xlsx")
    return "data.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,label,probability,mttf\nA,,0.025,\nB,Válvula,,1500.5\n",
        "sep=;\r\nName;Probability;MTTF (h)\r\nA;0,025;\r\nB;;1.500,5\r\n;;\r\n",
        "Plant data, rev. 3\r\r MTTF \t NAME \tProbability (%)\r\t A \t2,5\r1\xa0500,5\tB\t-\r",
        'name, probability, mttf, Source\n"A" , 2.5 %, n/a, "x, y"\n\nB, , "1,500.5",\n',
        'event,law\nA,2.5%\nB,"weibull(1, 1500.5 h)"',
    ],
)
def test_csv_as_saved(save, text, encoding):
    assert probability(save, save("data.csv", text.encode(encoding))) == close(EXPECTED)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Failure rate (FIT)", "1e6", -math.expm1(-0.1)),
        ("Lambda [1/yr]", "8.76", -math.expm1(-0.1)),
        ("Rate (per million hours)", "1000", -math.expm1(-0.1)),
        ("MTTF（days）", "１０", -math.expm1(-100 / 240)),
        ("MTTF (h)", "10 days", -math.expm1(-100 / 240)),
        ("rate,Mean time to repair (days)", "0.01,0.5", 0.12 / 1.12 * -math.expm1(-1.12 / 0.12)),
        ("mttf,test_interval", "1000,30", -math.expm1(-0.01)),
        ("rate (FPMH)", "1000", -math.expm1(-0.1)),
        ("rate", "1000 FPMH", -math.expm1(-0.1)),
        ("rate (×10⁻⁶/h)", "1000", -math.expm1(-0.1)),
        ("rate (per 10^6 h)", "1000", -math.expm1(-0.1)),
        ("rate (per 1000 h)", "1", -math.expm1(-0.1)),
        ("rate (1/h)", "1×10⁻³", -math.expm1(-0.1)),
        ("rate", "8.76 x 10^0 per year", -math.expm1(-0.1)),
        ("probability", "2·10^-3", 0.002),
        ("probability", "2.0D-03", 0.002),
        ("probability", '"2,5 x 10^-3"', 0.0025),
        ("mttf,Unit", "10,d", -math.expm1(-100 / 240)),
        ("mttf,Unit", "240,Crude", -math.expm1(-100 / 240)),
        ("mttf,,label", "10,days,Pump", -math.expm1(-100 / 240)),
        ("Rate unit,rate", "FIT,1e6", -math.expm1(-0.1)),
        ("probability,UoM", "2,%", 0.02),
        ("mttf,test interval\n,[days],(min)", "10,1800", -math.expm1(-10 / 240)),
        ("mttf\nUnits,days", "10", -math.expm1(-100 / 240)),
        ("shape,scale", "2,200", -math.expm1(-0.25)),
    ],
)
def test_columns(save, header, cells, expected):
    table = save("data.csv", f"name,{header}\nA,{cells}")
    assert probability(save, table, "mission 100; top A") == close(expected)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("name;mttf\nA;1,000", "cell B2: 1,000 may be"),
        ("name,probability\nA,0,01", "cell C2"),
        ("name,probability,label\nA,0,5", "cell B2: 0,5 may be one number"),
        ("name,mttf,mttr\nA,1,000", "cell B2: 1,000 may be one number"),
        ("name,mttf,mttr\nB,9,\nA,1,500,", "cell B3: 1,500 may be one number"),
        ("name,rate\nA,5.2-4", "cell B2"),
        ("name,mttf\nA,2024-01-02", "cell B2"),
        ("name,rate\nA,01/02/2024", "cell B2"),
        ("name,rate\nA,NaN", "cell B2: NaN is not a number"),
        ("name,rate\nA,#DIV/0!", "cell B2: #DIV/0! is not a number"),
        ("name,rate\nA,1e-400", "too small"),
        ("name,unit,rate\nA,FIT,50", "cell B2: it is not clear"),
        ("name,rate (1/h),unit\nA,50,FIT", "cell C2: the unit here"),
        ("name,mttf,unit\nA,5 years,days", "cell B2: the unit here"),
        ("name,mttf,unit\nA,5,days\nB,5,Jahre", "cell C3: Jahre is not a unit"),
        ("name,mttf,unit\nA,5,days\nB,5,", "cell C3: the unit is missing"),
        ("name,mttf,unit\nA,5,FIT", "cell C2: FIT is not a unit"),
        ("name,mttf,mttr,unit\nA,500,2,days", "cell B2: this has no unit"),
        ("name,rate,mttf,unit\nA,50,,FIT", "cell B2: this has no unit"),
        ("name,mttf (h)\n,days\nA,5", "cell B2: the unit here"),
        ("name,mttf,mttr\n,days,Tage\nA,5,1", "cell C2: Tage is not a unit"),
        ("name,rate (1/km)\nA,1e-6\nB,1e-6", "this is in km"),
        ("Plant data\nPart;Probability\nA;0.1", "row 2 comes nearest, but has no column of names"),
        ("name,probabilty\nA,0.1", "did you mean probability"),
        ("name,rate (furlongs)\nA,1", "cell B1"),
        ("name,probability,rate\nA,0.1,0.1", "no law"),
        ("name,probability\n,0.1", "no name"),
        ("name,probability\nA,0.1\nA,0.2", "two laws"),
        ('name,probability\n"A,0.1\nB,0.2', "quotes"),
        ("A,0.1", "header"),
    ],
)
def test_doubt_names_the_cell(save, text, named):
    with pytest.raises(faulttree.ModelError, match=named):
        probability(save, save("data.csv", text))


def test_bare_rate_needs_a_unit_in_a_model_in_days(save):
    with pytest.raises(faulttree.ModelError, match="header a unit"):
        probability(save, save("data.csv", "name,rate\nA,0.1"), "unit days; top A")


def test_empty_table_does_not_set_the_unit(save):
    tree = "unit days; mission 1; top A; event A = exponential(1)"
    assert probability(save, save("data.csv", "name,rate\n"), tree) == close(-math.expm1(-1))


@pytest.mark.parametrize(
    ("value", "shown"), [(0.025, "General"), (0.025, "0.0%"), (2.5, '0.0"%"'), ("2,5 %", "@")]
)
def test_workbook(save, value, shown):
    rows = [["Plant data"], [], ["Name", "Probability", "MTTF"], ["A", value], ["B", None, 1500.5]]
    assert probability(save, workbook(rows, {"B4": shown})) == close(EXPECTED)


def test_merged_cell_holds_for_each_row(save):
    rows = [["name", "rate", "test interval"], ["A", 1e-3, 30], ["B", 2e-3]]
    assert probability(save, workbook(rows, merged=["C2:C3"])) == close(-math.expm1(-0.03))


@pytest.mark.parametrize(
    ("value", "shown"), [("=1/8760", "General"), (datetime.date(2024, 5, 1), "d.m"), (0.05, "0%")]
)
def test_workbook_cell_that_is_no_rate(save, value, shown):
    with pytest.raises(faulttree.ModelError, match="cell B2"):
        probability(save, workbook([["name", "rate (1/year)"], ["A", value]], {"B2": shown}))


def test_damaged_workbook(save):
    with pytest.raises(faulttree.ModelError, match="not a workbook"):
        probability(save, save("data.xlsx", b"PK\x03\x04"))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("rate (1/km)", "1e-4"), ("rate (per 100 000 km)", "10"), ("mttf", "10000 km")],
)
def test_counts_as_units(save, header, cell):
    table = save("data.csv", f"name,{header}\nA,{cell}")
    assert probability(save, table, "unit km; mission 1000; top A") == close(-math.expm1(-0.1))


@pytest.mark.parametrize(
    "text",
    [
        "Tag,Probability\nA,0.1",
        "ID,Probability\nA,0.1",
        "ID,Tag,Probability\n1,A,0.1",
        "ID,Name,Probability\n1,A,0.1",
        "ID,Description\n1,First issue\nName,Probability\nA,0.1",
    ],
)
def test_column_of_names(save, text):
    assert probability(save, save("data.csv", text), "top A") == close(0.1)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("probability,Error factor", "1e-3,3"),
        ("rate (FIT),EF", "1000,3"),
        ("mttf,ef", "1e6,3"),
    ],
)
def test_error_factor(save, header, cells):
    model = faulttree.load(save("data.csv", f"name,{header}\nA,{cells}"), save("t.ft", "top A"))
    analysis, sigma = faulttree.analyze(model), math.log(3) / 1.6448536
    assert analysis.probability(1000) == pytest.approx(1e-3, rel=1e-3)
    found = analysis.uncertainty(1000, samples=20_000, seed=1)
    assert found.p95 == pytest.approx(3e-3 * math.exp(-(sigma**2) / 2), rel=0.03)
    faulttree.save(model, "again.ft")
    assert faulttree.analyze(faulttree.load("again.ft")).probability(1000) == close(
        analysis.probability(1000)
    )
