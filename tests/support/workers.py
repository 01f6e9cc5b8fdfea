"""Work for the tests of executors, in a module that any worker can import."""

import os
import time
from functools import cache
from pathlib import Path

import psutil

import faulttree
from faulttree import budget
from faulttree.bdd.building.workers import cores

UNCERTAIN = """mission 100
param lam ~ lognormal(mean = 1e-3, ef = 3); param k = 0.1
top T = (A and B) or (B and C) or (C and D)
event A, B = exponential(lam); event C ~ beta(2, 20); event D = k"""
SPARES = """mission 100
param lam ~ lognormal(mean = 1e-2, ef = 3)
top T = spare(A, B); event A = exponential(lam); event B = exponential(2 * lam)"""
EVENT_TREE = (Path(__file__).parents[2] / "examples" / "gas_leak.ft").read_text(encoding="utf-8")

# One of each kind of task.
JOBS = {
    "batches": (UNCERTAIN, {"show": "uncertainty", "samples": 15001, "seed": 7}),
    "single trials": (SPARES, {"show": "uncertainty", "samples": 20}),
    "an end state": (EVENT_TREE, {"top": "Fire", "show": "uncertainty"}),
    "points": (UNCERTAIN, {"show": "cut-sets,mttf", "sweep": "k=0:1:6"}),
    "arrays of points": (UNCERTAIN, {"show": "probability", "sweep": "k=0.1:0.9:5003"}),
    "simulation": (SPARES, {"show": "simulation", "precision": "0.5%"}),
}


def figures(job, executor=None):
    text, options = JOBS[job]
    return faulttree.summarize(faulttree.parse(text), executor=executor, **options).to_dict()


figures_alone = cache(figures)


def square_or_die(number):
    """A negative number kills its worker."""
    if number < 0:
        os._exit(9)
    time.sleep(0.01)
    return number**2


def die_once(item):
    """The first Dask worker to get a folder as its item dies. It is the parent of this process."""
    if isinstance(item, Path) and not (item / "died").exists():
        (item / "died").touch()
        for parent in psutil.Process().parents():  # Windows puts a launcher between the two
            if "dask" in parent.cmdline():
                parent.kill()
                os._exit(9)
    return item


def spin(marks):
    """Goes on until it is stopped, and leaves a mark at both ends."""
    (marks / "started").touch()
    try:
        while True:
            budget.check("spinning")
            time.sleep(0.01)
    finally:
        (marks / "stopped").touch()


def cores_in_use(_):
    from threadpoolctl import threadpool_info

    return max([cores(), *(pool["num_threads"] for pool in threadpool_info())])


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
