"""Limits and Ctrl-C reach into a long BDD operation, and leave nothing behind."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import faulttree
from faulttree.bdd.building import race, workers
from tests.support.models import ROOT


def hopeless_tree():
    """Random triples tie every event to every other, so no order gives a small BDD."""
    names, generator = [f"E{n}" for n in range(1, 301)], random.Random(0)
    triples = (" and ".join(generator.sample(names, 3)) for _ in range(600))
    return f"top T = or({', '.join(triples)}); event E[1..300] = 0.01"


@pytest.fixture
def children(monkeypatch):
    """The processes that the race starts, which it does at once."""
    started, spawn = [], workers.Workers._spawn

    def watched(pool):
        started.append(spawn(pool))
        return started[-1]

    monkeypatch.setattr(workers.Workers, "_spawn", watched)
    monkeypatch.setattr(race, "_MOST_VARIABLES_IN_PROCESS", 0)
    return started


def test_the_time_limit_ends_the_workers(children):
    with pytest.raises(faulttree.LimitError, match="time limit"):
        faulttree.analyze(faulttree.parse(hopeless_tree()), time_limit=1.5).probability()
    assert children
    assert all(child.poll() is not None for child in children)


def test_the_memory_limit_ends_the_race(monkeypatch):
    monkeypatch.setattr(race, "ORDERS", race.ORDERS[:2])
    monkeypatch.setattr(race.engines, "can_sift", lambda _: False)  # sifting this takes seconds
    with pytest.raises(faulttree.LimitError, match="memory limit"):
        faulttree.analyze(faulttree.parse(hopeless_tree()), memory_limit=0.03).probability()


@pytest.mark.skipif(sys.platform != "linux", reason="children are found through /proc")
def test_ctrl_c_leaves_no_child_and_no_file(folder, save):
    save("m.ft", hopeless_tree())
    (scratch := folder / "scratch").mkdir()
    script = (
        "from faulttree.bdd.building import race; race._MOST_VARIABLES_IN_PROCESS = 0\n"
        "from faulttree.cli import main; main()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, "analyze", "m.ft", "-o", "out.json"],
        env=os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
    ) as process:
        listing = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        if not listing.exists():
            process.kill()
            pytest.skip("this kernel does not list children")
        while not (found := listing.read_text(encoding="ascii").split()):
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    assert process.returncode == 130
    assert b"Traceback" not in errors
    assert not any(Path(f"/proc/{pid}").exists() for pid in found)
    assert sorted(path.name for path in folder.rglob("*")) == ["m.ft", "scratch"]
