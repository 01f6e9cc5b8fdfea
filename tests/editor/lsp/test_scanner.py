"""The scanner, held to the real reader on the examples, and fed their truncated texts."""

import random
from pathlib import Path

import pytest

import faulttree
from faulttree.editor.lsp.features import completion, hover, outline, rename
from faulttree.editor.lsp.names import Names
from faulttree.editor.lsp.symbols import Role
from faulttree.editor.lsp.text import Text
from faulttree.editor.lsp.workspace import File, Project

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").glob("*.ft"))
NOT_DEFINED = {"true", "false", "flight"}  # words that would be names if a model defined them
NO_NAMES = (Role.KEYWORD, Role.UNIT, Role.FUNCTION, Role.TERM)


def names_of(path, text):
    file = File(str(path), path.as_uri(), Text(text), is_unsaved=True)
    return file, Names(Project({file.key: file}))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_it_finds_what_the_reader_does_and_a_rename_misses_no_mention(path):
    file, names = names_of(path, path.read_text("utf-8"))
    model = faulttree.load(path)
    assert {known.name for known in model.definitions} <= names.shared.keys()
    named = [one for one in file.scan.mentions if one.role not in NO_NAMES]
    assert {one.written for one in named if not any(names.of(file, one))} <= NOT_DEFINED
    for symbol in random.Random(0).sample(file.scan.symbols, 2):
        if not symbol.is_ranged:
            changes = rename.edits(rename.places_to_rename(symbol, [names]), "New-name")
            after = rename.renamed(names, changes).sources.load()
            assert len(after.warnings) == len(model.warnings)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_it_survives_half_typed_text(path):
    whole, chance = path.read_text("utf-8"), random.Random(path.name)
    for _ in range(8):
        cut = chance.randrange(len(whole))
        rest = chance.choice(["", whole[whole.find("\n", cut) :]])
        typed = chance.choice(["", "", *'"`({})[.-=,😀\u0301\u2028'])
        file, names = names_of(path, whole[:cut] + typed + rest)
        completion.items(names.project, file, cut, snippets=True)
        for found in names.at(file, chance.randrange(cut + 1))[:1]:
            assert found.mention.start <= found.span[0] <= found.span[1] <= found.mention.end
            assert hover.contents(found, names, "", as_markdown=True).value
        for entry in outline.nested(file, None):
            assert entry.range.start <= entry.selection_range.start
            assert entry.selection_range.end <= entry.range.end


def test_a_component_that_is_left_open_ends_at_the_margin():
    file, _ = names_of(EXAMPLES[0], "component C {\n  event X\ngate G = X\nmarkov M { start S }")
    assert [entry.name for entry in outline.nested(file, None)] == ["C", "G", "M"]
