"""Analyses copies of some files with `--each`, on two processes and on one; and times a task."""

import argparse
import shutil
import tempfile
import time
from concurrent.futures import Executor
from importlib.util import find_spec
from pathlib import Path

from benchmarks.measure import FAULTTREE, measure
from faulttree import budget
from faulttree.sharing import tasks
from faulttree.sharing.processes import Processes

MOST_RATIO = 0.6
_TASKS = 300


def task_milliseconds(executor: Executor) -> float:
    """Of a task that does nothing, on one worker that has started."""
    with budget.within(budget.Limits(executor=executor)):
        list(tasks.in_order(abs, range(2)))
        started = time.perf_counter()
        list(tasks.in_order(abs, range(_TASKS)))
    return 1000 * (time.perf_counter() - started) / _TASKS


def print_task_costs() -> None:
    with Processes(1) as processes:
        print(f"\nA task on a local process: {task_milliseconds(processes):.2f} ms")
    if find_spec("distributed"):
        from distributed import Client, LocalCluster

        one = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
        with LocalCluster(host="127.0.0.1", **one) as cluster, Client(cluster) as client:
            print(f"A task on a Dask worker: {task_milliseconds(client.get_executor()):.2f} ms")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--copies", type=int, default=12, help="of each file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = [
            str(shutil.copyfile(path, Path(folder, f"{copy}-{path.name}")))
            for copy in range(arguments.copies)
            for path in arguments.files
        ]
        command = [*FAULTTREE, "analyze", "--each", *paths, "--jobs"]
        one, two = (measure([*command, jobs], timeout=1200) for jobs in "12")
    print(f"| {len(paths)} files | Time | CPU time |\n|---|---|---|")
    for jobs, run in enumerate((one, two), 1):
        took = run.failure or f"{run.seconds:.1f} s"
        print(f"| `--jobs {jobs}` | {took} | {run.cpu_seconds:.1f} s |")
    ratio = two.seconds / one.seconds
    print(f"| Ratio | {ratio:.2f} | {two.cpu_seconds / one.cpu_seconds:.2f} |", flush=True)
    print_task_costs()
    return int(bool(one.failure or two.failure) or one.output != two.output or ratio > MOST_RATIO)


if __name__ == "__main__":
    raise SystemExit(main())
