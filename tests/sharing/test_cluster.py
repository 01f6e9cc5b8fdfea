"""On a real scheduler and workers, on the loopback address and in a folder of their own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from faulttree import budget
from faulttree.sharing import cluster, dispatch, tasks, worker
from tests.support import workers
from tests.support.models import ROOT, close

distributed = pytest.importorskip("distributed", reason="Dask is not installed")
psutil = pytest.importorskip("psutil")

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ENDLESS = ["--show", "simulation", "--precision", "0.001%"]
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")


@contextmanager
def started(module, *arguments, folder, path=ROOT):
    process = subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(path)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


class Dask:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        file = ["--port", "0", "--scheduler-file", "scheduler.json"]
        stack.enter_context(started("dask", "scheduler", *LOCAL, *file, folder=folder))
        client = distributed.Client(scheduler_file=folder / file[-1], set_as_default=False)
        self.client = stack.enter_context(client)
        self.address = client.scheduler.address

    def have_workers(self, count):
        for _ in range(count - len(self.client.nthreads())):
            options = [self.address, *LOCAL, "--no-nanny", "--nthreads", "1"]
            self._stack.enter_context(started("dask", "worker", *options, folder=self.folder))
        self.client.wait_for_workers(count, timeout=60)


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as stack:
        yield Dask(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture(autouse=True)
def model(save):
    save("m.ft", workers.SPARES)


def test_a_cluster_with_no_workers(dask, run, monkeypatch):
    monkeypatch.setattr(cluster, "_FIRST_WORKER_SECONDS", 0.2)
    outcome = run(f"analyze m.ft --scheduler {dask.address}")
    assert outcome.exit_code == 2 and f"dask worker {dask.address}" in outcome.stderr


@pytest.mark.parametrize("is_listening", [False, True])
def test_a_scheduler_that_does_not_answer(run, monkeypatch, is_listening):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if is_listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        outcome = run(f"analyze m.ft --scheduler {address}")
    assert outcome.exit_code == 2 and f"no Dask scheduler answers at {address}" in outcome.stderr


def test_a_worker_that_dies_loses_nothing(dask, tmp_path):
    dask.have_workers(2)
    items = [*range(5), tmp_path, *range(5)]
    with budget.within(budget.Limits(60, executor=dask.client.get_executor())):
        assert list(tasks.in_order(workers.die_once, items)) == items
    assert len(dask.client.nthreads()) == 1


def test_a_task_that_crashes_or_is_stuck_costs_no_worker(dask, monkeypatch):
    dask.have_workers(1)
    before, executor = dask.client.nthreads(), dask.client.get_executor()
    died, sound = dispatch.Dispatch(executor, os._exit), dispatch.Dispatch(executor, abs)
    assert isinstance(next(died.outcomes([9])), worker.WorkerDiedError)
    monkeypatch.setattr(dispatch, "_GRACE_SECONDS", 0.0)
    (found,) = dispatch.Dispatch(executor, time.sleep, budget.Limits(0.1)).outcomes([60])
    assert isinstance(found, budget.OutOfTimeError)
    assert list(sound.outcomes([-2])) == [2] and dask.client.nthreads() == before


@pytest.mark.parametrize("job", workers.JOBS)
def test_figures_are_those_of_no_workers(job, dask):
    dask.have_workers(1)
    assert workers.figures(job, dask.client.get_executor()) == workers.figures_alone(job)


def test_includes_and_tables_travel(dask, run, save):
    dask.have_workers(1)
    save("a.ft", 'include "lib/gates.ft"\ntop T = G or C; event C = 0.5')
    save("lib/gates.ft", 'include "data.csv"\ngate G = A and B')
    save("lib/data.csv", "name,probability\nA,0.1\nB,0.2\n")
    outcome = run(f"analyze --each a.ft lost.ft --format json --scheduler {dask.address}")
    first, second = json.loads(outcome.stdout)["models"]
    assert first["results"][0]["probability"] == close(0.51)
    assert outcome.exit_code == 2 and "cannot find" in second["error"]


@pytest.mark.parametrize(
    "change, words",
    [
        ("module.release = lambda: '0.0.1'", "has faulttree 0.0.1"),
        ("sys.modules[module.__name__] = None", "has no faulttree, or an older one"),
    ],
)
def test_a_worker_with_another_version_or_none(dask, run, change, words):
    dask.have_workers(1)
    keep = "import sys, faulttree.sharing.worker as module; sys.kept = module, module.release"
    restore = "import sys; module, module.release = sys.kept; sys.modules[module.__name__] = module"
    dask.client.run(exec, f"{keep}; {change}", {})
    try:
        outcome = run(f"analyze m.ft --scheduler {dask.address}")
    finally:
        dask.client.run(exec, restore, {})
    assert outcome.exit_code == 2 and words in outcome.stderr


@needs_signals
def test_ctrl_c_frees_the_cluster(dask, folder):
    dask.have_workers(1)

    def is_busy():
        return any(dask.client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    line = ["analyze", "--each", "m.ft", *ENDLESS, "--scheduler", dask.address]
    with started("faulttree", *line, folder=folder) as command:
        workers.wait_until(is_busy)
        command.send_signal(signal.SIGINT)
        assert command.wait(20) == 130
    workers.wait_until(lambda: not is_busy())


@needs_signals
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_local_process_is_left_behind(folder, save, how):
    line = ["analyze", "--each", "m.ft", save("n.ft", workers.SPARES), *ENDLESS, "--jobs", "2"]
    with started("faulttree", *line, folder=folder) as command:
        parent = psutil.Process(command.pid)
        workers.wait_until(lambda: len(parent.children()) == 2)
        children = parent.children()
        command.send_signal(getattr(signal, how))
        assert command.wait(20) == (130 if how == "SIGINT" else -9)
    workers.wait_until(lambda: all(workers.has_ended(child.pid) for child in children))
