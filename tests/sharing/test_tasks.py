import itertools
import multiprocessing
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import faulttree
from faulttree import budget
from faulttree.bdd.compiler import Compiler
from faulttree.sharing import dispatch, tasks, worker
from faulttree.sharing.dispatch import Dispatch
from faulttree.sharing.processes import Processes
from tests.support import workers
from tests.support.models import EXAMPLES


def spawned(size):
    return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module", params=[ThreadPoolExecutor, spawned, Processes])
def executor(request):
    with request.param(3 if request.param is ThreadPoolExecutor else 2) as pool:
        yield pool


def shared(executor, work, items, **limits):
    with budget.within(budget.Limits(executor=executor, **limits)):
        return list(tasks.in_order(work, items))


@pytest.mark.parametrize("job", workers.JOBS)
def test_figures_are_those_of_no_workers(job, executor, monkeypatch):
    calls, submit = [], executor.submit
    monkeypatch.setattr(executor, "submit", lambda *call: calls.append(1) or submit(*call))
    assert workers.figures(job, executor) == workers.figures_alone(job)
    assert len(calls) > 1


def test_files_of_every_format_side_by_side(executor):
    names = "bridge.ft repair_crews.ft repair_crews.ft gas_leak.ft shared_pump.dft steering.json"
    paths = [EXAMPLES / name for name in names.split()]
    found = faulttree.summarize_each(paths, executor=executor).to_dict()["models"]
    alone = (faulttree.summarize(faulttree.load(path)).to_dict() for path in paths)
    assert found == [{"file": str(path)} | report for path, report in zip(paths, alone)]


def test_a_worker_keeps_to_one_core(executor):
    assert shared(executor, workers.cores_in_use, range(3)) == [1, 1, 1]


def test_the_time_limit_stops_the_caller_and_the_task(executor, tmp_path):
    with pytest.raises(faulttree.LimitError, match=r"0\.2 s"):
        shared(executor, workers.spin, [tmp_path], seconds=0.2)
    workers.wait_until((tmp_path / "stopped").exists)


def test_workers_build_no_bdd_again(monkeypatch):
    where, build = set(), Compiler._build
    monkeypatch.setattr(
        Compiler, "_build", lambda *given: where.add(budget.limits().is_worker) or build(*given)
    )
    with ThreadPoolExecutor(2) as threads:
        for job in ("batches", "an end state", "arrays of points"):
            workers.figures(job, threads)
    assert where == {False}


def test_work_that_cannot_travel_is_done_here():
    with ThreadPoolExecutor(1) as threads:
        assert shared(threads, lambda n: (n, budget.limits().is_worker), [1]) == [(1, False)]


def test_items_are_taken_only_a_little_ahead():
    items = itertools.count()
    with ThreadPoolExecutor(2) as threads, budget.within(budget.Limits(executor=threads)):
        assert list(itertools.islice(tasks.in_order(abs, items), 5)) == [0, 1, 2, 3, 4]
    assert next(items) < 200


def test_a_thread_stops_once_nobody_waits_for_it(tmp_path):
    def then_ctrl_c():
        yield tmp_path
        workers.wait_until((tmp_path / "started").exists)
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as threads:
        with pytest.raises(KeyboardInterrupt):
            shared(threads, workers.spin, then_ctrl_c(), seconds=30)
        workers.wait_until((tmp_path / "stopped").exists, seconds=10)


@pytest.mark.parametrize("make, size", [(Processes, 1), (spawned, 2)])
def test_a_task_that_kills_its_worker_harms_no_other(make, size):
    with make(size) as pool:
        found = list(Dispatch(pool, workers.square_or_die).outcomes([1, 2, -1, 3, 4]))
    assert isinstance(found.pop(2), worker.WorkerDiedError)
    assert found == [1, 4, 9, 16]


def test_a_process_that_dies_idle_costs_no_task():
    with Processes(1) as pool:
        pool.submit(int).result()
        (child,) = pool._children
        child.kill()
        workers.wait_until(child.has_ended)
        assert pool.submit(abs, -2).result() == 2


def test_a_stuck_process_is_killed(monkeypatch):
    with Processes(1) as pool:
        shared(pool, abs, [0])  # it has started
        monkeypatch.setattr(dispatch, "_GRACE_SECONDS", 0.0)
        (found,) = Dispatch(pool, time.sleep, budget.Limits(0.1)).outcomes([60])
    assert isinstance(found, budget.OutOfTimeError)


def test_each_task_checks_the_version(monkeypatch):
    monkeypatch.setattr(worker, "release", iter(["0.0", *["0.1"] * 3]).__next__)
    with (
        ThreadPoolExecutor(1) as threads,
        pytest.raises(faulttree.ModelError, match="a worker has"),
    ):
        shared(threads, abs, [1])


def test_the_version_tells_other_code_but_not_other_line_ends(tmp_path, monkeypatch):
    def release_of(source):
        (tmp_path / "a.py").write_bytes(source)
        return worker.release.__wrapped__()

    monkeypatch.setattr(worker, "__file__", str(tmp_path / "sharing" / "worker.py"))
    assert release_of(b"x = 1\r\n") == release_of(b"x = 1\n") != release_of(b"x = 2\n")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_a_model_can_travel(path):
    model = faulttree.load(path)
    copy = pickle.loads(worker.packed(model))
    assert (copy.definitions, copy.top_events) == (model.definitions, model.top_events)


def test_what_is_no_executor_is_refused():
    with pytest.raises(faulttree.ModelError, match="an Executor is needed, not int"):
        workers.figures("points", 4)
