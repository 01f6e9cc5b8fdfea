"""Hover, navigation, rename, outline and completion."""

import asyncio
import math

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from tests.support.editing import LIBRARY, PLANT, hard_model, place, span

pytestmark = pytest.mark.asyncio(loop_scope="module")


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
