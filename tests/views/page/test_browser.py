"""The report in a real browser. Any console message of error, or any request, fails a test."""

import io
import shutil

import pypdf
import pytest

import faulttree
from tests.support.labels import HOSTILE, hostile_model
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
    assert "DieselB" in names(page)


def test_search_unfolds_what_it_finds(visit, plant):
    page = visit(plant)
    page.click("#fold")
    page.fill("#search", "diesel does")
    assert names(page, ".lit") == {"DieselA", "DieselB"}


def test_sort_and_light_a_row(visit, plant):
    page = visit(plant)
    table = page.locator(".sortable").first
    table.get_by_role("button", name="Probability").click()
    table.get_by_role("button", name="Probability").click()
    values = list(map(float, table.locator("td:first-child").all_text_contents()))
    assert values == sorted(values)
    assert values[0] < values[-1]
    table.get_by_text("DieselA, DieselB, Grid", exact=True).click()
    assert names(page, ".lit") == {"DieselA", "DieselB", "Grid"}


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
    assert [name for name in ("NoCooling", "DieselB", "Fan2") if name not in tree] == []
