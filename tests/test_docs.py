"""Runs the examples of the README and of every page of the manual, and follows their links.

| Block | Check |
|---|---|
| `ft` | Parses with no warning. Saved if its first line names a file, as `# pumps.ft` does |
| Any with `title="name"` | Saved under that name, for the blocks after it |
| `python` | Runs, sharing its variables with the page's other blocks |
| `sh` | Each `faulttree` command succeeds, or ends with the status in a trailing `# exit 1` |
| `text`, straight after `sh` | The last command prints these lines in this order, among others |

A command whose listing says `NOT MET` ends with status 1, and needs no comment to say so.
"""

import math
import re
import shutil
from pathlib import Path

import pytest

import faulttree
from faulttree.cli import faulttree as commands
from tests.support.models import EXAMPLES, ROOT, close

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(\S+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
LISTING = re.compile(r"\s*```text\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^(?:\$ )?|&& )faulttree (.*?)(?:# exit (\d).*)?$", re.MULTILINE)
FILE_NAME = re.compile(r"# (\S+\.ft)\n")
LINK = re.compile(r'(?:\]\(|src=")(?!\w+:)([^)"#]*)#?([^)"]*)')
DRAWN_PROBABILITY = re.compile(r">P = ([^<]+)<")

each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return BLOCK.sub("", text_of(page))


def lines_not_printed(listing, printed):
    """Spacing does not count, and a line of `…` stands for lines left out."""
    remaining = (line.split() for line in printed.splitlines())
    shown = [line for line in listing.splitlines() if line.strip() not in ("", "…")]
    return [line for line in shown if line.split() not in remaining]


def run_commands(code, listing, run):
    printed = ""
    for line, status in COMMAND.findall(code.replace("\\\n", " ")):
        outcome = run(line)
        assert outcome.exit_code == int(status or "NOT MET" in listing), f"{line}\n{outcome.stderr}"
        printed = outcome.stdout
    assert lines_not_printed(listing, printed) == []


def load_only(job, *_):
    """Stands in for the server, which would never end."""
    faulttree.summarize(faulttree.load(*job.paths), **job.options)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@each_page
def test_examples_run(page, folder, save, run, monkeypatch):
    monkeypatch.setattr("faulttree.editor.live.server.run", load_only)
    shutil.copytree(EXAMPLES, folder / "examples")
    Path("docs/images").mkdir(parents=True)
    text, variables = text_of(page), {}
    assert text.count("\n```") == 2 * len(BLOCK.findall(text)), "a fence is not understood"
    for block in BLOCK.finditer(text):
        language, name, code = block.groups()
        if named := FILE_NAME.match(code):
            name = named[1]
        if name:
            save(name, code)
        if language == "ft":
            assert not faulttree.parse(code, page.name).warnings
        elif language == "python":
            exec(compile(code, page.name, "exec"), variables)
        elif language in ("sh", "bash", "console", ""):
            listing = LISTING.match(text, block.end())
            run_commands(code, listing[1] if listing else "", run)
    for drawn in folder.rglob("*.svg"):
        if (stored := DOCS / "images" / drawn.name).exists():
            old, new = (DRAWN_PROBABILITY.findall(text_of(path)) for path in (stored, drawn))
            assert old == new, f"{stored} is out of date"


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in LINK.findall(prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_every_page_is_in_its_index():
    for index in DOCS.glob("*/index.md"):
        assert f"(docs/{index.parent.name}/index.md)" in text_of(ROOT / "README.md")
        pages = [page.name for page in index.parent.glob("*.md") if page != index]
        assert [name for name in pages if f"]({name}) |" not in text_of(index)] == []


def test_every_public_name_and_option_is_in_the_reference():
    options = [name for c in commands.commands.values() for p in c.params for name in p.opts]
    names = [n for n in faulttree.__all__ if n[0] != "_"] + [o for o in options if o[0] == "-"]
    reference = "".join(map(text_of, (DOCS / "reference").glob("*.md")))
    assert [name for name in names if f"`{name}" not in reference] == []


def tutorial_models():
    return [code for kind, _, code in BLOCK.findall(text_of(DOCS / "tutorial.md")) if kind == "ft"]


def test_tutorial_quotes_the_figures_of_a_calculation_by_hand():
    def either(a, b):
        return a + b - a * b

    def first_design(mains, pump):
        return either(0.004, either(mains, pump**2))

    mains, pump = -math.expm1(-5e-4 * 48), -math.expm1(-48 / 3000)
    first = first_design(mains, pump)
    no_pumping = mains * either(pump, 0.02) + (1 - mains) * pump**2
    better = either(either(0.1 * 0.004, (0.9 * 0.004) ** 2), no_pumping)
    found = [faulttree.analyze(faulttree.parse(code)).probability() for code in tutorial_models()]
    assert found == close([first, better])

    prose = " ".join(prose_of(DOCS / "tutorial.md").split())
    assert f"a flood is {first:.3f}, about nine times" in prose and round(first / 0.003) == 9
    assert f"{1 - first_design(0, pump) / first:.2f} for the mains" in prose
    assert f"{1 - first_design(mains, 0) / first:.3f} for a pump" in prose
    assert f"from {first:.3f} to {better:.4f}" in prose


def test_tutorial_shows_the_error_for_its_misspelling(save, run):
    save("sump.ft", tutorial_models()[0].replace("PumpB or Mains", "PumpB or Main"))
    assert f"```text\n{run('check sump.ft').stderr}```" in text_of(DOCS / "tutorial.md")
