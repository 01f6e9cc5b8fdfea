"""A workbook reads as its user sees it, or is refused."""

import math
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Font
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

import faulttree
from tests.support.models import close

pytestmark = pytest.mark.usefixtures("folder")


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def one_cell(header, value, code="General"):
    sheet = sheet_of(["Name", header], ["A", value])
    sheet["B2"].number_format = code
    return sheet


def loaded(sheet):
    sheet.parent.save("data.xlsx")
    Path("tree.ft").write_text("top A", encoding="utf-8")
    return faulttree.load("tree.ft", "data.xlsx")


def mttf(sheet):
    return faulttree.analyze(loaded(sheet), "A").mttf()


def warnings(sheet):
    return "\n".join(map(str, loaded(sheet).warnings))


@pytest.mark.parametrize(
    ("header", "value", "code", "hours"),
    [
        ("MTTF", 1, '0" year"', 8760),
        ("MTTF", 2, r"0\ \d\a\y\s", 48),
        ("MTTF", 2, '"days "0.0', 48),
        ("MTTF", 2, 'General" year(s)"', 17520),
        ("MTTF", 2, '[Blue]"≈ "#,##0.0_)"d"', 48),
        ("MTTF", 2, "0 [$days-409]", 48),
        ("MTTF", "2", '@" days"', 48),
        ("MTTF (days)", 2, '0" d"', 48),
        ("MTTF", 1, '[=1]0" day";0" years"', 24),
        ("MTTF", 2, '[=1]0" day";0" years"', 17520),
        ("MTTF", 2, '0" d";-0" h";"none";@', 48),
        ("MTTF", 1500.4, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 1500.4),
        ("MTTF", 1500, r"#\ ##0", 1500),
        ("MTTF", 1.5, "# ?/?", 1.5),
        ("MTTF", 1.5, "[h]:mm:ss", 36),
        ("Rate", 50, '0" FIT"', 2e7),
        ("Rate", 0.5, '0.00E+00"/yr"', 17520),
        ("Rate", 4, '0.0" ×10⁻⁶/h"', 250_000),
    ],
)
def test_unit_in_the_format(header, value, code, hours):
    assert mttf(one_cell(header, value, code)) == pytest.approx(hours, rel=1e-7)


@pytest.mark.parametrize(
    ("header", "code", "why"),
    [
        ("MTTF (h)", '0" years"', "not the one given"),
        ("MTTF", '0" Jahre"', "not a unit"),
        ("MTTF", '0" FIT"', "not a unit"),
        ("Rate", '0.0"E-06"', "not a unit"),
        ("Probability", '0"‰"', "not a unit"),
        ("MTTF", "#,##0,", "another number"),
        ("MTTF", '0.0,," h"', "another number"),
        ("MTTF", "0,.0", "another number"),
        ("MTTF", '0"000"', "another number"),
        ("MTTF", r"0\.0", "another number"),
        ("Probability", "0%%", "another number"),
        ("MTTF", ";;;", "does not show"),
        ("MTTF", '[>1000]"never";0', "does not show"),
        ("MTTF", "h:mm", "date or a time"),
    ],
)
def test_format_in_doubt_is_refused(header, code, why):
    with pytest.raises(faulttree.ModelError, match=f"cell B2 of sheet Sheet: .*{why}"):
        loaded(one_cell(header, 5000, code))


def test_conditional_format_with_a_unit_is_refused():
    sheet, style = one_cell("MTTF", 5), DifferentialStyle(numFmt=NumberFormat(170, '0" years"'))
    sheet.conditional_formatting.add("B1:B9", Rule("expression", dxf=style, formula=["B1<9"]))
    with pytest.raises(faulttree.ModelError, match="conditional formatting"):
        loaded(sheet)


def test_struck_out_row_is_left_out():
    sheet = sheet_of(["Name", "MTTF"], ["A", 10], ["A", 20])
    sheet["A2"].font = Font(strike=True)
    assert mttf(sheet) == close(20)
    assert "struck-out rows are left out: 2 (A)" in warnings(sheet)


def test_struck_out_value_is_refused():
    whole = one_cell("MTTF", 5)
    whole["B2"].font = Font(strike=True)
    part = one_cell("MTTF", CellRichText(TextBlock(InlineFont(strike=True), "5"), "8"))
    for sheet in (whole, part):
        with pytest.raises(faulttree.ModelError, match="struck out"):
            loaded(sheet)


def test_raised_exponent():
    text = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "3"))
    assert mttf(one_cell("MTTF", text)) == close(1000)


def test_what_is_hidden_is_named():
    sheet = one_cell("MTTF", 5)
    assert not warnings(sheet)
    sheet.row_dimensions[2].hidden = sheet.column_dimensions["B"].hidden = True
    sheet.parent.active = sheet.parent.create_sheet("Cover")
    sheet.sheet_state = "hidden"
    assert mttf(sheet) == close(5)
    for named in ("2 (A)", "B (MTTF)", "Sheet is hidden"):
        assert named in warnings(sheet)


def test_merged_headers_and_units():
    sheet = sheet_of(["Name", "MTTF", "Test interval"], [None, "days"], ["A", 10, 2])
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("B2:C2")
    assert faulttree.analyze(loaded(sheet), "A").probability(72) == close(-math.expm1(-0.1))
    sheet.merge_cells("B3:C3")
    with pytest.raises(faulttree.ModelError, match="merged across"):
        loaded(sheet)


def test_no_header_points_at_the_nearest_miss():
    cover = sheet_of(["Plant data", "Revision 3", "Draft", "2024"])
    cover.parent.create_sheet("Data").append(["Component", "Failure rate", "MTTR"])
    with pytest.raises(faulttree.ModelError, match="row 1 of sheet Data comes nearest") as caught:
        loaded(cover)
    assert "Component | Failure rate" in str(caught.value)


def test_a_carriage_return_is_white_space():
    assert mttf(sheet_of(["Name", "MTTF_x000D_\n(days)"], ["A_x000D_", 2])) == close(48)
