"""Errors and warnings follow the unsaved text, across includes."""

import pytest
from lsprotocol import types as lsp

from tests.support.editing import span

pytestmark = pytest.mark.asyncio(loop_scope="module")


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
