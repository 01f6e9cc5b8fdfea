"""The report in a real browser. Any console message of error, or any request, fails a test."""

import io
import shutil

import pypdf
import pytest

import faulttree
from tests.support.labels import HOSTILE, hostile_event_tree, hostile_model
from tests.support.models import EXAMPLES

sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH")


def report_of(model):
    return faulttree.summarize(model, limit="all").render("html")


@pytest.fixture(scope="module")
def tab():
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        browser.close()


@pytest.fixture
def visit(tab, tmp_path):
    path, problems = tmp_path / "report.html", []
    listeners = {
        "console": lambda message: message.type == "error" and problems.append(message.text),
        "pageerror": lambda error: problems.append(error),
        "request": lambda request: request.url == path.as_uri() or problems.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def visit(html):
        path.write_text(html, encoding="utf-8")
        tab.goto(path.as_uri())
        tab.locator("#canvas").scroll_into_view_if_needed()
        return tab

    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert problems == []


@pytest.fixture(scope="module")
def plant():
    return report_of(faulttree.load(EXAMPLES / "cooling_plant.ft"))


def card(page, name):
    return page.locator("#world .card").filter(has=page.get_by_text(name, exact=True)).first


def names(page, which=".card"):
    found = page.locator(f"#world {which} text[font-weight][font-size='9']")
    return set(found.all_text_contents())


def test_tree_opens_legible_and_in_view(visit, plant):
    page = visit(plant)
    world, canvas = (page.locator(part).bounding_box() for part in ("#world", "#canvas"))
    assert card(page, "NoCooling").bounding_box()["width"] > 120
    assert canvas["x"] <= world["x"] <= canvas["x"] + canvas["width"] - world["width"]


def test_zoom_and_pan(visit, plant):
    page = visit(plant)
    top = card(page, "NoCooling")
    before = top.bounding_box()
    page.click("#zoom-in")
    zoomed = top.bounding_box()
    assert zoomed["width"] > 1.2 * before["width"]
    canvas = page.locator("#canvas").bounding_box()
    page.mouse.move(canvas["x"] + 10, canvas["y"] + 10)
    page.mouse.down()
    page.mouse.move(canvas["x"] + 60, canvas["y"] + 10)
    page.mouse.up()
    assert top.bounding_box()["x"] == pytest.approx(zoomed["x"] + 50, abs=1)
    page.click("#fit")
    assert top.bounding_box()["width"] == pytest.approx(before["width"], abs=1)


def test_fold_and_unfold(visit, plant):
    page = visit(plant)
    page.click("#fold")
    first_level = {"NoCooling", "NoStart", "NoWater", "NoFlow", "NoHeatSink"}
    assert names(page) == first_level
    card(page, "NoFlow").click()
    assert names(page) == first_level | {"TrainA", "TrainB"}
    page.click("#unfold")
    assert "TrainB.Diesel" in names(page)


def test_search_unfolds_what_it_finds(visit, plant):
    page = visit(plant)
    page.click("#fold")
    page.fill("#search", "diesel does")
    assert names(page, ".lit") == {"TrainA.Diesel", "TrainB.Diesel"}


def test_sort_and_light_a_row(visit, plant):
    page = visit(plant)
    table = page.locator(".sortable").first
    table.get_by_role("button", name="Probability").click()
    table.get_by_role("button", name="Probability").click()
    values = list(map(float, table.locator("td:first-child").all_text_contents()))
    assert values == sorted(values)
    assert values[0] < values[-1]
    table.get_by_text("Grid, TrainA.Diesel, TrainB.Diesel", exact=True).click()
    assert names(page, ".lit") == {"TrainA.Diesel", "TrainB.Diesel", "Grid"}


def test_transfer_leads_to_its_gate(visit):
    text = "top T = S or G; gate G = S and C; gate S = A or B; event A, B, C"
    page = visit(report_of(faulttree.parse(text)))
    page.locator("#world .card").filter(has_text="S1").last.click()
    assert names(page, ".lit") == {"S", "1"}


def test_labels_stay_text(visit):
    page = visit(report_of(hostile_model()))
    assert names(page) >= set(HOSTILE)
    assert {f"#{text}" for text in HOSTILE} <= set(page.locator("td").all_text_contents())
    assert page.locator("u, i, td b b").count() == 0
    page.locator("#data tbody tr").nth(4).click()
    assert names(page, ".lit") == {HOSTILE[4]}


def test_print_holds_the_whole_tree(visit, plant):
    pages = pypdf.PdfReader(io.BytesIO(visit(plant).pdf(prefer_css_page_size=True))).pages
    tree = "".join(p.extract_text() for p in pages if p.mediabox.width > p.mediabox.height)
    assert [name for name in ("NoCooling", "TrainB.Diesel", "Fan2") if name not in tree] == []


@pytest.fixture(scope="module")
def leak():
    return report_of(faulttree.load(EXAMPLES / "gas_leak.ft"))


def test_heading_leads_to_its_fault_tree(visit, leak):
    page = visit(leak)
    page.click("#fold")
    page.locator(".chart").get_by_text("NoIsolation", exact=True).first.click()
    assert names(page, ".lit") == {"NoIsolation"}
    sync_api.expect(page.locator("#world .lit")).to_be_in_viewport(ratio=1)


def test_sequence_leads_to_its_cut_sets(visit):
    text = """initiator I = 2/year; initiator J = 1/year; event A, B, C = 0.1
    gate G = A or B; gate H = A or C
    eventtree T from I, J { S1 : not G, not H; S2 : not G, H; S3 : G }"""
    page = visit(report_of(faulttree.parse(text)))
    page.locator(".chart").get_by_text("S2", exact=True).click()
    sync_api.expect(page.locator(":target h2")).to_be_in_viewport()
    assert "T.S2" in page.locator(":target h2").inner_text()
    rows = [row.split() for row in page.locator(":target tbody tr").all_inner_texts()]
    assert [(row[0], row[1], row[-1]) for row in rows] == [("0.2", "I", "C"), ("0.1", "J", "C")]
    page.locator(":target tbody tr").first.click()
    assert names(page, ".lit") == {"C"}


def test_event_tree_text_stays_text(visit):
    page = visit(report_of(hostile_event_tree()))
    assert page.locator("u, i, td b b").count() == 0
    page.locator(".chart").get_by_text(HOSTILE[4], exact=True).click()
    assert names(page, ".lit") == {HOSTILE[4]}


def test_print_leads_with_end_states_and_holds_the_event_tree(visit, leak):
    pages = pypdf.PdfReader(io.BytesIO(visit(leak).pdf(prefer_css_page_size=True))).pages
    assert "End states" in pages[0].extract_text()
    assert pages[1].mediabox.width > pages[1].mediabox.height
    assert "NoIsolation" in pages[1].extract_text()
