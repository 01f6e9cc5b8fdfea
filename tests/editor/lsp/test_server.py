"""The language server, through a real client on its standard input and output."""

import asyncio
import json
import math
import random
import subprocess
import sys
from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, client_capabilities

from tests.support.workers import has_ended, wait_until

COMMAND = [sys.executable, "-m", "faulttree", "lsp", "--stdio"]
pytestmark = pytest.mark.asyncio(loop_scope="module")

PLANT = """mission 100 h
include "library.ft"
use A, B = Train(power = Bus)
use S[1..2] = Train(`4kV bus`)
top NoFlow "No flow" = A and B.Pump and or(S[1..2].Pump, M[1..3])
event Bus, `4kV bus` = 0.1
event M[1..3] "Memory" = exponential(lam)
param lam = 1e-3/h
"""
LIBRARY = """component Train(power) {
  event Pump "Pump fails" = 0.2
  top Fails = Pump or power
}
"""


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.version = client, folder, {}, 0

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def save(self, name, text):
        (self.folder / name).write_bytes(text.encode())

    def open(self, name, text):
        self.texts[name] = text
        self.version += 1
        item = lsp.TextDocumentItem(self.uri(name), "faulttree", self.version, text)
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def change(self, name, text, where=None):
        self.version += 1
        document = lsp.VersionedTextDocumentIdentifier(self.version, self.uri(name))
        whole = lsp.TextDocumentContentChangeWholeDocument(text)
        change = lsp.TextDocumentContentChangePartial(where, text) if where else whole
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))

    def close(self, name):
        del self.texts[name]
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.document(name)))

    def document(self, name):
        return lsp.TextDocumentIdentifier(self.uri(name))

    async def problems(self, name, count):
        """The file's diagnostics, once there are this many."""
        for _ in range(2000):
            found = self.client.diagnostics.get(self.uri(name))
            if found is not None and len(found) == count:
                return found
            await asyncio.sleep(0.01)
        pytest.fail(f"{name} has {found}")

    def at(self, name, marked):
        """The document, and the position of the | in this piece of its text."""
        text = self.texts[name]
        lines = text[: text.index(marked.replace("|", "")) + marked.index("|")].split("\n")
        position = lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return {"text_document": self.document(name), "position": position}

    async def hover(self, name, marked):
        found = await self.client.text_document_hover_async(
            lsp.HoverParams(**self.at(name, marked))
        )
        return found.contents.value

    async def settled_hover(self, name, marked):
        for _ in range(20):
            if "not ready" not in (text := await self.hover(name, marked)):
                break
        return text

    async def definition(self, name, marked):
        params = lsp.DefinitionParams(**self.at(name, marked))
        return list(map(place, await self.client.text_document_definition_async(params)))

    async def rename(self, name, marked, new):
        """The new text of each file that changes. These tests' edits are on ASCII lines."""
        params = lsp.RenameParams(**self.at(name, marked), new_name=new)
        texts = {}
        for uri, edits in (await self.client.text_document_rename_async(params)).changes.items():
            file = uri.rpartition("/")[2]
            lines = (self.texts.get(file) or (self.folder / file).read_text("utf-8")).split("\n")
            for edit in reversed(edits):
                row, start, end = span(edit.range)
                lines[row] = lines[row][:start] + edit.new_text + lines[row][end:]
            texts[file] = "\n".join(lines)
        return texts

    async def complete(self, marked):
        self.open("typing.ft", marked.replace("|", ""))
        params = lsp.CompletionParams(**self.at("typing.ft", marked))
        found = await self.client.text_document_completion_async(params)
        self.close("typing.ft")
        return {item.label: item for item in found.items}


def span(where):
    return where.start.line, where.start.character, where.end.character


def place(location):
    return location.uri.rpartition("/")[2], *span(location.range)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client():
    client = await ClientServerConfig(COMMAND).start()
    capabilities = client_capabilities("visual-studio-code")
    capabilities.general = lsp.GeneralClientCapabilities(position_encodings=["utf-8", "utf-16"])
    capabilities.workspace.did_change_watched_files = None
    answer = await client.initialize_session(lsp.InitializeParams(capabilities))
    assert answer.capabilities.position_encoding == "utf-16"
    yield client
    await client.shutdown_session()
    await client.stop()


@pytest_asyncio.fixture(loop_scope="module")
async def editor(client, tmp_path):
    folder = tmp_path / "a b é%41"
    folder.mkdir()
    editor = Editor(client, folder)
    editor.save("library.ft", LIBRARY)
    yield editor
    for name in list(editor.texts):
        editor.close(name)


@pytest.mark.parametrize("name", ["a.ft", "untitled:Untitled-1", "file:///c%3A/My%20models/a.ft"])
async def test_an_error_comes_with_its_fix_and_goes_when_mended_or_closed(editor, name):
    editor.open(name, "top T = Pmup or B\nevent Pump, B = 0.1")
    [error] = await editor.problems(name, 1)
    assert error.message == "Pmup is not defined\nfix: did you mean Pump?"
    assert (error.severity, span(error.range)) == (lsp.DiagnosticSeverity.Error, (0, 8, 12))
    params = lsp.CodeActionParams(
        editor.document(name), error.range, lsp.CodeActionContext([error])
    )
    [action] = await editor.client.text_document_code_action_async(params)
    [edit] = action.edit.changes[editor.uri(name)]
    editor.change(name, edit.new_text, edit.range)
    await editor.problems(name, 0)
    editor.change(name, "top T = B\nevent Pump, B = 0.1")
    [warning] = await editor.problems(name, 1)
    assert warning.severity == lsp.DiagnosticSeverity.Warning
    editor.close(name)
    await editor.problems(name, 0)


@pytest.mark.parametrize(
    ("text", "line", "column"),
    [
        ('top T "😀😀" = Oops or A', 0, 15),
        ("\ufefftop T = Oops or A", 0, 9),
        ('# a\r\n\r\ntop T "e\u0301e\u0301" = Oops or A', 2, 15),
        ("# a\rtop T =\fOops or A", 1, 8),
        ("# a\u2028top T = Oops or A", 0, 12),
        ("# a\r\r\ntop T = Oops or A", 2, 8),
    ],
)
async def test_columns_are_in_utf_16_and_lines_are_the_protocols(editor, text, line, column):
    editor.open("a.ft", text + "\nevent A, Bb = 0.1")
    [error] = await editor.problems("a.ft", 1)
    assert span(error.range) == (line, column, column + 4)
    editor.change("a.ft", "Bb", error.range)
    await editor.problems("a.ft", 0)
    params = lsp.DefinitionParams(editor.document("a.ft"), error.range.start)
    [found] = await editor.client.text_document_definition_async(params)
    assert span(found.range) == (line + 1, 9, 11)


async def test_an_open_fragment_is_checked_unsaved_as_part_of_its_model(editor):
    editor.save("part.ft", "gate G = A or B")
    editor.open("part.ft", "gate G = A or B")
    await editor.problems("part.ft", 2)
    editor.open("main.ft", 'include "part.ft"\ntop T = G\nevent A, B = 0.1')
    await editor.problems("part.ft", 0)
    editor.change("part.ft", "\ngate G = A or Oops")
    [at_include] = await editor.problems("main.ft", 1)
    assert span(at_include.range) == (0, 8, 17)
    assert at_include.message.startswith("in part.ft:2: Oops is not defined")
    assert span((await editor.problems("part.ft", 1))[0].range) == (1, 14, 18)
    editor.close("part.ft")
    await editor.problems("main.ft", 0)
    await editor.problems("part.ft", 0)


async def test_an_error_in_a_table_shows_there_and_at_the_include(editor):
    editor.save("data.csv", "name,probability\nA,0.1\nB,1.5\n")
    editor.open("main.ft", 'top T = A or B\ninclude "data.csv"')
    assert (await editor.problems("data.csv", 1))[0].range.start.line == 2
    assert span((await editor.problems("main.ft", 1))[0].range) == (1, 8, 18)
    editor.save("data.csv", "name,probability\nA,0.1\nB,0.25\n")
    event = lsp.FileEvent(editor.uri("data.csv"), lsp.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams([event]))
    await editor.problems("data.csv", 0)
    assert await editor.definition("main.ft", "or |B") == [("data.csv", 2, 0, 6)]
    assert "event B = 0.25" in await editor.hover("main.ft", "or |B")


async def test_a_file_that_open_psa_includes_is_read_again(editor):
    event = '<define-basic-event name="Q"><float value="{}"/></define-basic-event>'
    data = f"<opsa-mef><model-data>{event}</model-data></opsa-mef>"
    editor.save("inner.xml", data.format(7))
    editor.save("outer.xml", '<opsa-mef><include file="inner.xml"/></opsa-mef>')
    editor.open("main.ft", 'include "outer.xml"\ntop T = Q')
    await editor.problems("main.ft", 1)
    editor.save("inner.xml", data.format(0.5))
    editor.client.text_document_did_save(lsp.DidSaveTextDocumentParams(editor.document("main.ft")))
    await editor.problems("main.ft", 0)
    await editor.problems("inner.xml", 0)


async def test_two_buffers_of_one_file_keep_their_own_text(editor):
    for name in ("a.ft", "sub/../a.ft"):
        editor.open(name, "top T = A\nevent A = 0.1")
    editor.change("a.ft", "# a\n", lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0)))
    assert await editor.definition("sub/../a.ft", "= |A") == [("a.ft", 1, 6, 7)]
    editor.close("sub/../a.ft")
    editor.texts["a.ft"] = "# a\ntop T = A"
    assert await editor.definition("a.ft", "= |A") == [("a.ft", 2, 6, 7)]


async def test_hover_gives_the_definition_and_the_exact_probability(editor):
    editor.open("plant.ft", PLANT)
    top = (1 - 0.8 * 0.9) * 0.2 * (1 - 0.8**2 * math.exp(-0.3))
    text = await editor.settled_hover("plant.ft", "top No|Flow")
    assert '"No flow"' in text and f"Probability at 100 h: {top:.6g}" in text
    assert (await editor.settled_hover("plant.ft", "= |A and")).endswith(": 0.28")
    assert 'Pump "Pump fails" = 0.2' in await editor.hover("plant.ft", "B.P|ump")
    assert '"Memory" = exponential(lam)' in await editor.hover("plant.ft", ", |M[1..3])")
    editor.change("plant.ft", PLANT + "gate Half = (")
    assert "while the model has errors" in await editor.settled_hover("plant.ft", "top No|Flow")


def hard_model():
    pick = random.Random(1).sample
    products = (" and ".join(f"E{n}" for n in pick(range(1, 301), 3)) for _ in range(900))
    return f"top Hard = or({', '.join(products)})\ngate Easy = E1 and E2\nevent E[1..300] = 0.1"


async def test_a_long_analysis_holds_up_nothing(editor):
    editor.open("hard.ft", hard_model())
    hovering = asyncio.ensure_future(editor.hover("hard.ft", "top |Hard"))
    assert await editor.definition("hard.ft", "gate Easy = |E1") == [("hard.ft", 2, 6, 15)]
    assert not hovering.done()
    assert "not ready" in await hovering
    assert (await editor.settled_hover("hard.ft", "gate |Easy")).endswith(": 0.01")


async def test_navigation_works_around_broken_lines(editor):
    editor.open("plant.ft", 'gate Half "open = or(Bus,\ngate H2 = (Bus and\n' + PLANT)
    assert await editor.definition("plant.ft", "B.|Pump") == [("library.ft", 1, 8, 12)]
    assert await editor.definition("plant.ft", "|B.Pump") == [("plant.ft", 4, 7, 8)]
    assert await editor.definition("plant.ft", "|power =") == [("library.ft", 0, 16, 21)]
    assert await editor.definition("plant.ft", "(`4k|V") == [("plant.ft", 7, 11, 20)]
    assert await editor.definition("plant.ft", "lib|rary") == [("library.ft", 0, 0, 0)]
    for with_definition in (False, True):
        context = lsp.ReferenceContext(with_definition)
        params = lsp.ReferenceParams(context, **editor.at("plant.ft", "B.|Pump"))
        found = await editor.client.text_document_references_async(params)
        uses = {("plant.ft", 6, 31, 35), ("plant.ft", 6, 51, 55), ("library.ft", 2, 14, 18)}
        definitions = {("library.ft", 1, 8, 12)} if with_definition else set()
        assert set(map(place, found)) == uses | definitions


@pytest.mark.parametrize(
    ("marked", "new", "old", "spelled"),
    [
        ("B.|Pump", "Motor", "Pump", "Motor"),
        ("(`4k|V", "Grid", "`4kV bus`", "Grid"),
        ("= |Bus", "main bus", "Bus", "`main bus`"),
        ("(|lam)", "h", "lam", "`h`"),
        ("|power", "supply", "power", "supply"),
        ("= |Train", "Line", "Train", "Line"),
    ],
)
async def test_rename_reaches_every_file(editor, marked, new, old, spelled):
    editor.open("plant.ft", PLANT)
    params = lsp.PrepareRenameParams(**editor.at("plant.ft", marked))
    offer = await editor.client.text_document_prepare_rename_async(params)
    assert offer.placeholder == old.strip("`")
    texts = {"plant.ft": PLANT, "library.ft": LIBRARY}
    assert await editor.rename("plant.ft", marked, new) == {
        name: text.replace(old, spelled).replace("Motor fails", "Pump fails")
        for name, text in texts.items()
        if old in text
    }


async def test_rename_in_a_library_reaches_a_closed_includer(editor):
    editor.save("plant.ft", PLANT)
    editor.open("library.ft", LIBRARY)
    texts = await editor.rename("library.ft", "event |Pump", "Motor")
    assert texts["plant.ft"] == PLANT.replace("Pump", "Motor")


async def test_rename_reaches_a_folder_that_is_added_later(editor):
    def tell(added, removed):
        params = lsp.DidChangeWorkspaceFoldersParams(
            lsp.WorkspaceFoldersChangeEvent(added, removed)
        )
        editor.client.workspace_did_change_workspace_folders(params)

    (editor.folder / "lib").mkdir()
    editor.save("plant.ft", PLANT.replace("library", "lib/library"))
    editor.open("lib/library.ft", LIBRARY)
    tell(folders := [lsp.WorkspaceFolder(editor.folder.as_uri(), "plant")], [])
    assert "B.Motor" in (await editor.rename("lib/library.ft", "event |Pump", "Motor"))["plant.ft"]
    tell([], folders)


@pytest.mark.parametrize(
    ("more", "marked", "new", "reason"),
    [
        ("", "= |Bus", "M2", "already the name of another event"),
        ("gate G = M2", "G = |M2", "X", r"part of the range M\[1..3\]"),
        ("event N1, N2\ngate G = or(N[1..2])", "event |N1", "X", "part of the range"),
        ("component C { event X; top F = X or Bus }", "= |Bus", "X", "mean something else"),
        ("component C(t) { top F = t.Pump }\nuse U = C(A)", "B.|Pump", "X", "what is passed in"),
        ('include "data.csv"\nevent V\ngate G = V', "event |V", "X", "defined in data.csv"),
        ('include "data.csv"', "= |Bus", "V", "already the name"),
        ('include "gate.xml"', "= |Bus", "X", "would then have an error"),
        ("", "= |Bus", "a`b", "backtick"),
    ],
)
async def test_a_rename_that_would_change_the_meaning_is_refused(editor, more, marked, new, reason):
    editor.save("data.csv", "name,probability\nV,0.1\n")
    gate = '<define-gate name="G"><or><event name="Bus"/><event name="M1"/></or></define-gate>'
    tree = f'<define-fault-tree name="F">{gate}</define-fault-tree>'
    editor.save("gate.xml", f"<opsa-mef>{tree}</opsa-mef>")
    editor.open("plant.ft", PLANT + more)
    with pytest.raises(JsonRpcException, match=reason):
        await editor.rename("plant.ft", marked, new)


async def test_the_outline_nests_components_and_event_trees(editor):
    tree = "eventtree R from Leak {\n  S1 : not M1 -> Safe\n  S2 : M1 -> Fire\n}"
    editor.open("a.ft", f"{LIBRARY}gate Half = (\nevent M[1..3]\n{tree}")
    params = lsp.DocumentSymbolParams(editor.document("a.ft"))
    found = await editor.client.text_document_document_symbol_async(params)
    assert {one.name: [inner.name for inner in one.children] for one in found} == {
        "Train": ["Pump", "Fails"],
        "Half": [],
        "M[1..3]": [],
        "R": ["S1", "S2"],
    }


@pytest.mark.parametrize(
    ("typed", "offered", "not_offered"),
    [
        ("ev|", {"event", "eventtree"}, {"Bus"}),
        ("gate G = (Bus or |", {"Bus", "M2", "4kV bus", "and"}, {"lam", "weibull"}),
        ("gate G = A.|", {"A.Pump", "A.Fails"}, {"Pump"}),
        ("event X = |", {"weibull", "lam"}, {"Bus", "beta"}),
        ("param p ~ |", {"beta"}, {"weibull"}),
        ("event X = weibull(2, |", {"scale", "location"}, {"shape", "rate"}),
        ("event X = repairable(lambda = min(1, 2), |)", {"mttr"}, {"rate", "mttf"}),
        ("use U = |", {"Train"}, {"Bus"}),
        ("use U = Train(|", {"power", "Bus"}, set()),
        ("markov V { Up -> Down : 1 }\ngate G = V is |", {"Up", "Down"}, {"Bus"}),
        ("gate G = Later\nevent |", {"Later"}, {"Bus"}),
        ("gate G = Bus # |", set(), {"Bus"}),
        ("event X = 0.|", set(), {"h"}),
    ],
)
async def test_completion_suits_the_place(editor, typed, offered, not_offered):
    found = await editor.complete(f"{typed}\n{PLANT}")
    assert offered <= found.keys() and not not_offered & found.keys()


async def test_a_law_is_completed_with_its_arguments(editor):
    item = (await editor.complete("event X = wei|"))["weibull"]
    assert item.text_edit.new_text == "weibull(shape = $1, scale = $2)"
    assert span(item.text_edit.range) == (0, 10, 13)


def send(process, method, params=None, **more):
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    process.stdin.flush()


def answer(process, number):
    while True:
        headers = list(iter(process.stdout.readline, b"\r\n"))
        assert all(line.startswith(b"Content-") for line in headers)
        message = json.loads(process.stdout.read(int(headers[0].split()[1])))
        if message.get("id") == number:
            return message["error"]["code"] if "error" in message else message["result"]


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")
@pytest.mark.parametrize("ending", ["shutdown", "closed pipe", "kill"])
async def test_a_plain_client_is_served_and_no_process_is_left(ending):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(COMMAND, **pipes) as process:
        send(process, "shutdown", id=0)
        assert answer(process, 0) == -32002  # ServerNotInitialized
        send(process, "initialize", {"capabilities": {}}, id=1)
        answer(process, 1)
        document = {"uri": "untitled:a", "languageId": "ft", "version": 1, "text": hard_model()}
        send(process, "textDocument/didOpen", {"textDocument": document})
        at = {"textDocument": {"uri": "untitled:a"}, "position": {"line": 0, "character": 5}}
        send(process, "textDocument/hover", at, id=2)
        send(
            process,
            "textDocument/completion",
            at | {"position": {"line": 2, "character": 18}},
            id=3,
        )
        items = {item["label"]: item for item in answer(process, 3)["items"]}
        assert items["weibull"]["textEdit"]["newText"] == "weibull"
        send(process, "textDocument/documentSymbol", at, id=5)
        assert max(entry["kind"] for entry in answer(process, 5)) <= lsp.SymbolKind.Array
        lists = Path(f"/proc/{process.pid}/task").glob("*/children")
        children = [int(pid) for path in lists for pid in path.read_text("ascii").split()]
        assert len(children) == 2
        if ending == "shutdown":
            send(process, "shutdown", id=4)
            answer(process, 4)
            send(process, "textDocument/hover", at, id=6)
            assert answer(process, 6) == -32600  # InvalidRequest
            send(process, "exit")
        elif ending == "kill":
            process.kill()
        else:
            process.stdin.close()
        assert process.wait(20) == {"shutdown": 0, "closed pipe": 1, "kill": -9}[ending]
        assert process.stderr.read() == b""
    wait_until(lambda: all(map(has_ended, children)))
