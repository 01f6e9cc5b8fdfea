"""Runs the examples of every page. docs/architecture.md says how each kind of block is run."""

import re
import shutil
from pathlib import Path

import pytest

import faulttree
from faulttree.cli import faulttree as commands
from tests.support.models import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*) *(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^(?:\$ )?|&& )faulttree (.*?)(?:# exit (\d).*)?$", re.MULTILINE)
FILE_NAME = re.compile(r"# (\S+\.ft)\n")
LINK = re.compile(r'(?:\]\(|src=")(?!\w+:)([^)"#]+)')

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


@each_page
def test_examples_run(page, folder, save, run):
    shutil.copytree(EXAMPLES, folder / "examples")
    Path("docs/images").mkdir(parents=True)
    variables = {}
    for language, name, code in BLOCK.findall(text_of(page)):
        if named := FILE_NAME.match(code):
            name = named[1]
        if name:
            save(name, code)
        if language == "ft":
            assert not faulttree.parse(code, page.name).warnings
        elif language == "python":
            exec(compile(code, page.name, "exec"), variables)
        elif language in ("sh", "bash", "console", ""):
            for line, status in COMMAND.findall(code.replace("\\\n", " ")):
                outcome = run(line)
                assert outcome.exit_code == int(status or 0), f"{line}\n{outcome.stderr}"


@each_page
def test_links_lead_somewhere(page):
    targets = LINK.findall(BLOCK.sub("", text_of(page)))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"/{page.name})" not in text_of(PAGES[0])] == []


def test_readme_shows_what_the_first_command_prints(run):
    shown = next(code for kind, _, code in BLOCK.findall(text_of(PAGES[0])) if kind == "text")
    printed = run("analyze -", text_of(EXAMPLES / "multiprocessor.ft")).stdout
    assert set(shown.split()) - set(printed.split()) <= {"…"}


def test_every_public_name_and_option_is_in_the_manual():
    options = [name for c in commands.commands.values() for p in c.params for name in p.opts]
    names = [n for n in faulttree.__all__ if n[0] != "_"] + [o for o in options if o[0] == "-"]
    manual = "".join(map(text_of, PAGES))
    assert [name for name in names if f"`{name}" not in manual] == []
