"""One server, met with a plain HTTP client and with a browser. The test of Ctrl-C ends it."""

import random
import shutil
import signal
import socket
import sys

import pytest

import faulttree
from tests.support.models import EXAMPLES
from tests.support.serving import PATIENCE, save_by_rename, serving, until

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PAIR = "top T = A and B\nevent A = 0.5\n"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("served")


@pytest.fixture(scope="module")
def server(home):
    with serving(home, "model.ft") as server:
        yield server


@pytest.fixture
def model(home):
    return home / "model.ft"


@pytest.fixture
def page(server):
    sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not CHROMIUM:
        pytest.skip("there is no chromium on the PATH")
    with sync_api.sync_playwright() as playwright:
        browser, problems = playwright.chromium.launch(executable_path=CHROMIUM), []
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: problems.append(error))
        yield page
        browser.close()
    assert problems == []


def view_of(page):
    cards = page.locator("#world .card").evaluate_all("all => all.map(card => card.dataset.index)")
    order = page.locator("th[aria-sort]").all_text_contents()
    return cards, order, page.get_attribute("#world", "transform"), page.evaluate("scrollY")


def test_page_follows_saves_and_keeps_its_view(server, model, page):
    page.route("**/events", lambda route: route.abort())
    page.goto(server.address)
    page.wait_for_selector("#live-state:has-text('The server is gone')")
    page.unroute("**/events")
    page.wait_for_selector("#live-state:has-text('Following')")
    page.wait_for_selector("#live-errors:has-text('cannot find this file')")
    assert page.locator("main").count() == 0

    plant = (EXAMPLES / "cooling_plant.ft").read_text(encoding="utf-8")
    model.write_text(plant, encoding="utf-8")
    for button in ("#causes .sortable th >> nth=0", "#unfold", "#world .gate >> nth=0", "#zoom-in"):
        page.click(button)
    page.wait_for_selector("#plot svg")
    page.evaluate("scrollTo({top: 800, behavior: 'instant'})")  # a key would scroll gradually
    before = view_of(page)
    assert before[3] == 800

    save_by_rename(model, f"{plant}\nevent Idle = 0.1\nrequire NoCooling < 0.987\n")
    page.wait_for_selector("#results:has-text('0.987')")
    page.wait_for_selector("#live-warnings:has-text('Idle')")
    # The results have grown by a line, and the browser may scroll by as much to hide that.
    assert view_of(page)[:3] == before[:3] and view_of(page)[3] == pytest.approx(before[3], abs=50)

    model.unlink()
    model.write_text("top T = Pmup # <img src=x>\nevent Pump = 0.1\n", encoding="utf-8")
    mistake = page.wait_for_selector("#live-errors:has-text('Pmup')").inner_text()
    assert "model.ft:1:9" in mistake and "<img src=x>" in mistake and "mean Pump?" in mistake
    assert page.locator("img").count() == 0 and view_of(page)[:3] == before[:3]

    model.write_text(plant, encoding="utf-8")
    page.wait_for_selector("#live-errors", state="detached")
    page.wait_for_selector("#live-state:has-text('Following')")
    assert page.locator("#plot:not(.pending) svg").count() == 1
    assert view_of(page)[:3] == before[:3]


def test_plain_client_gets_the_report_of_the_latest_save(server, model):
    model.write_text(f"{PAIR}event B = 0.246\n", encoding="utf-8")
    until(lambda: "0.123" in server.get()[1])


def test_new_include_is_followed_before_its_folder_exists(server, home, model):
    model.write_text(f'include "data/b.csv"\n{PAIR}', encoding="utf-8")
    server.shows("cannot find data")
    (home / "data").mkdir()
    for value, half in (("0.468", "0.234"), ("0.642", "0.321")):
        save_by_rename(home / "data/b.csv", f"name,probability\nB,{value}\n")
        server.shows(f"<b>{half}")


@pytest.mark.skipif(sys.platform == "win32", reason="a link needs a privilege")
def test_link_is_followed_to_its_file_and_when_it_is_pointed_elsewhere(server, home, model):
    (library := home / "library").mkdir()
    model.write_text(f'include "link.ft"\n{PAIR}', encoding="utf-8")
    for name, value, half in (("one", 0.82, 0.41), ("one", 0.84, 0.42), ("two", 0.86, 0.43)):
        save_by_rename(library / name, f"event B = {value}")
        if (link := home / "link.ft").resolve() != library / name:
            link.unlink(missing_ok=True)
            link.symlink_to(library / name)
        server.shows(f"<b>{half}")


def test_save_cancels_a_long_analysis(server, model):
    # Random pairs have no good variable order, so the BDD of their OR is vast.
    rng, names = random.Random(1), [f"E{number}" for number in range(400)]
    pairs = " or ".join("({} and {})".format(*rng.sample(names, 2)) for _ in range(1500))
    model.write_text(f"top T = {pairs}\nevent {', '.join(names)} = 0.03", encoding="utf-8")
    server.shows("Analysing…")
    model.write_text(f"{PAIR}event B = 0.912\n", encoding="utf-8")
    assert "E399" not in server.shows("<b>0.456")


def test_only_its_own_host_is_answered(server):
    assert server.get("/now", Host=f"LocalHost:{server.port}")[0] == 200
    for host in ("localhost", "localhost:1", f"example.test:{server.port}", ""):
        for path in ("/", "/now", "/events"):
            status, text = server.get(path, Host=host)
            assert status == 403 and "model.ft" not in text


def test_no_file_is_served(server, model):
    for path in ("/model.ft", "/../model.ft", f"/{model.as_posix()}", "/live.js"):
        assert server.get(path)[0] == 404


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_it_with_a_page_open_and_leaves_no_process(server):
    psutil = pytest.importorskip("psutil", reason="psutil is not installed")
    children = psutil.Process(server.process.pid).children(recursive=True)
    with socket.create_connection(("127.0.0.1", server.port)) as page:
        page.sendall(f"GET /events HTTP/1.1\r\nHost: localhost:{server.port}\r\n\r\n".encode())
        assert page.recv(12) == b"HTTP/1.1 200"
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(PATIENCE) == 130
    assert children and not any(child.is_running() for child in children)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("-", "standard input cannot be followed"),
        (".", "a folder"),
        ("a.ft --show nothing", "nothing"),
        ("a.ft --set A", "lacks a name or a value"),
    ],
)
def test_what_no_save_could_mend_is_refused(run, arguments, words):
    outcome = run(f"serve {arguments} --port 0")
    assert outcome.exit_code == 2 and words in outcome.stderr


def test_busy_port():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(faulttree.ModelError, match=f"port {port} is in use"):
            faulttree.serve("a.ft", port=port)


def test_saved_report_has_no_live_code():
    page = faulttree.summarize(faulttree.parse(f"{PAIR}event B = 0.1")).render("html")
    assert not any(word in page for word in ("EventSource", "fetch(", "connect-src", "pending"))
