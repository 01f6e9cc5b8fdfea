import csv
import io
import json
import sys
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

import faulttree
from faulttree.cli import each
from faulttree.sharing import processes
from faulttree.sharing.worker import WorkerDiedError
from faulttree.views.each.summaries import Batch
from tests.support.models import close
from tests.support.workers import EVENT_TREE, SPARES


@pytest.fixture(autouse=True)
def models(save, monkeypatch):
    save("a.ft", "top T = A or B; event A, B = 0.1; event Idle = 0.3")
    save("b.ft", "top T = A and B; event A, B = 0.5; require probability(T) < 0.1")
    save("wrong.ft", "top T = A and")
    # Threads start sooner. tests/sharing has the processes.
    monkeypatch.setattr(processes, "Processes", lambda size, _: ThreadPoolExecutor(size))


def reports(outcome):
    return json.loads(outcome.stdout)["models"]


def test_order_status_and_messages(run):
    outcome = run("analyze --each b.ft a.ft wrong.ft a.ft - --jobs 2 --format json", "top X = 1 +")
    found = reports(outcome)
    assert [report["file"] for report in found] == ["b.ft", "a.ft", "wrong.ft", "a.ft", "-"]
    assert [found[n]["results"][0]["probability"] for n in (0, 1, 3)] == close([0.25, 0.19, 0.19])
    assert outcome.exit_code == 2 and found[2]["error"].startswith("wrong.ft:1:")
    told = [line.partition(":")[0] for line in outcome.stderr.splitlines() if line[0] != " "]
    assert told == ["a.ft", "wrong.ft", "<stdin>"]


def test_text_is_one_table(run, save):
    outcome = run(f"analyze --each a.ft b.ft {save('leak.ft', EVENT_TREE)}")
    rows = [line.split() for line in outcome.stdout.splitlines()]
    assert rows[1:3] == [["a.ft", "T", "0.19"], ["b.ft", "T", "0.25", "NOT", "MET"]]
    assert [row[1] for row in rows[3:6]] == ["Safe", "Release", "Fire"]
    assert outcome.exit_code == 1


def test_csv_of_a_sweep_with_a_setting(run):
    outcome = run("analyze --each a.ft wrong.ft --sweep A=0,0.5 --set B=0.2 --format csv")
    *rows, failed = csv.DictReader(io.StringIO(outcome.stdout))
    assert [float(row["probability"]) for row in rows] == close([0.2, 0.6])
    assert failed["file"] == "wrong.ft" and failed["error"] and not rows[0]["error"]


def test_a_name_that_a_file_lacks_is_its_error(run):
    outcome = run("analyze --each a.ft b.ft --top Idle --format json")
    assert ["error" in report for report in reports(outcome)] == [False, True]
    assert "b.ft: " in outcome.stderr


def test_each_file_has_the_whole_time_limit(run, save):
    slow = save("slow.ft", SPARES)
    options = "--show uncertainty --samples 20000 --time-limit 1 --format json"
    save("next.ft", "top T = A; event A ~ uniform(0, 1)")
    outcome = run(f"analyze --each {slow} next.ft {options}")
    first, second = reports(outcome)
    assert outcome.exit_code == 3 and "time limit" in first["error"]
    assert second["results"][0]["uncertainty"]["mean"] == pytest.approx(0.5, abs=1e-3)


def test_a_file_that_kills_its_worker():
    class Deadly(ThreadPoolExecutor):
        def submit(self, run, *call):
            return super().submit(self.die if b"A and B" in call[-1] else run, *call)

        def die(self, *call):
            raise WorkerDiedError

    with Deadly(1) as executor:
        found = faulttree.summarize_each(["b.ft", "a.ft"], changes={"A": 1}, executor=executor)
    first, second = found.to_dict()["models"]
    assert found.status == 3 and first["error"].startswith("b.ft: error: the worker died")
    assert second["results"][0]["probability"] == 1


def test_finished_files_are_kept_when_the_workers_are_lost():
    class Lost(ThreadPoolExecutor):
        first = Future()

        def submit(self, run, *call):
            if b"A and B" in call[-1]:
                return self.first
            (second := Future()).set_result(run(*call))
            return second

    batch = Batch(["b.ft", "a.ft"], {}, {})
    with Lost(1) as executor:
        found = dict(batch.run(executor, finished=executor.first.cancel))
    assert "shut down" in found["b.ft"].brief_error
    assert found["a.ft"].report["results"][0]["probability"] == close(0.19)


def test_includes_go_round_or_are_missing(run, save):
    save("c.ft", 'include "lib/d.ft"\ntop T = A')
    save("lib/d.ft", 'include "../c.ft"\nevent A = 0.3')
    save("e.ft", 'include "lost.ft"\ntop T = A')
    first, second = reports(run("analyze --each c.ft e.ft --format json"))
    assert first["results"][0]["probability"] == close(0.3)
    assert second["error"].startswith("e.ft:1:9: cannot find lost.ft")
    assert "is an input" in run("analyze --each c.ft -o lib/d.ft").stderr


@pytest.mark.parametrize(
    "options, words",
    [
        ("--plot p.png", "--plot draws one model"),
        ("-o b.ft", "is an input"),
        ("wrong.ft -o lost/all.csv", "folder does not exist"),
        ("-o all.html", "no html of many models"),
        ("--limit some", "not a number of rows"),
        ("--format csv --show all", "CSV holds one table"),
        ("--jobs 2 --scheduler x", "cannot be used together"),
        ("--jobs 0", "--jobs"),
    ],
)
def test_a_wrong_option_is_told_once(run, options, words):
    outcome = run(f"analyze --each a.ft b.ft {options}")
    assert (outcome.exit_code, outcome.stdout, outcome.stderr.count(words)) == (2, "", 1)
    assert "a.ft:" not in outcome.stderr  # it has a warning, had it been read


def test_without_dask_it_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run("analyze a.ft --scheduler x")
    assert outcome.exit_code == 2 and 'pip install ".[cluster]"' in outcome.stderr


def test_a_terminal_gets_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    bar = each._Bar(3)
    bar.advance()
    bar.clear()
    shown = capsys.readouterr().err
    assert f"[{'#' * 10}{'.' * 20}] 1 of 3 files" in shown and shown.endswith(" \r")
