"""An editor that talks to the language server, and the models that it opens."""

import asyncio
import random
import sys

import pytest
from lsprotocol import types as lsp

COMMAND = [sys.executable, "-m", "faulttree", "lsp", "--stdio"]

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


def hard_model():
    pick = random.Random(1).sample
    products = (" and ".join(f"E{n}" for n in pick(range(1, 301), 3)) for _ in range(900))
    return f"top Hard = or({', '.join(products)})\ngate Easy = E1 and E2\nevent E[1..300] = 0.1"
