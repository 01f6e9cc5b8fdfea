import re

import pytest

import faulttree
from tests.support.models import EXAMPLES


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_list_has_every_file_and_a_title_for_each(run):
    known = faulttree.examples()
    assert sorted(path.name for one in known.values() for path in one.paths) == names_in(EXAMPLES)
    rows = [line.split(None, 1) for line in run("example").stdout.splitlines()]
    assert all(one.title and [name, one.title] in rows for name, one in known.items())


@pytest.mark.parametrize("name", faulttree.examples())
def test_an_example_stands_alone_in_an_empty_folder(name, run):
    [written] = re.findall(r"faulttree analyze (.*)", run(f"example {name}").stdout)
    model = faulttree.load(*written.split())
    assert not model.warnings
    assert model.title in ("", faulttree.examples()[name].title)


def test_a_different_file_is_never_replaced(run, save, folder):
    save("tank_overflow.csv", "mine")
    refused = run("example tank_overflow")
    assert refused.exit_code == 2 and refused.stderr.startswith("tank_overflow.csv: ")
    assert run("example bridge -o tank_overflow.csv").exit_code == 2
    assert names_in(folder) == ["tank_overflow.csv"]
    assert (folder / "tank_overflow.csv").read_bytes() == b"mine"


def test_asking_twice_does_no_harm(run):
    assert run("example Burn-in.ft").stdout.startswith("Wrote burn_in.ft\n")
    assert run("example burn_in").stdout.startswith("You already have burn_in.ft\n")


def test_another_file_or_folder(run, folder):
    (folder / "sub").mkdir()
    run("example tank_overflow -o sub/mine.xml")
    run("example bridge -o sub")
    assert names_in(folder / "sub") == ["bridge.ft", "mine.xml", "tank_overflow.csv"]
    assert "end its name in .dft" in run("example shared_pump -o mine.ft").stderr


def test_printing_writes_no_file(run, folder):
    assert run("example bridge -o -").stdout == (EXAMPLES / "bridge.ft").read_text(encoding="utf-8")
    assert "example tank_overflow.csv -o -" in run("example tank_overflow -o -").stderr
    assert run("example tank_overflow.csv -o -").stdout.startswith("Name;")
    assert names_in(folder) == []


@pytest.mark.parametrize(
    ("name", "fix"), [("brige", "bridge?"), ("disks", "ten_disks?"), ("../setup.py", "lists them")]
)
def test_a_wrong_name_gets_a_suggestion(name, fix, run):
    outcome = run(f"example {name}")
    assert outcome.exit_code == 2 and fix in outcome.stderr
