"""The table of docs/explanation/performance.md: each row as a ratio to its peer, from one run."""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from benchmarks import workloads
from benchmarks.measure import FAULTTREE, Run, measure
from benchmarks.versus_scram import SCRAM

T = TypeVar("T")
HARD = ("das9701", "nus9601")
TIMEOUT, PEER_TIMEOUT = 400.0, 120.0
IN_ONE_PROCESS = (
    "import sys, faulttree\n"
    "for path in sys.argv[1:]: faulttree.analyze(faulttree.load(path)).probability()"
)
KEPT_BYTES = (
    "import gc, sys, tracemalloc, faulttree\n"
    "faulttree.load(sys.argv[1]); tracemalloc.start()\n"
    "model = faulttree.load(sys.argv[2]); gc.collect()\n"
    "print(tracemalloc.get_traced_memory()[0])"
)


class Row(NamedTuple):
    work: str
    ours: Run
    peer: Run

    def __str__(self) -> str:
        ours, peer = self.ours, self.peer
        ratio = "-" if ours.failure or peer.failure else f"{ours.seconds / peer.seconds:.2f}"
        sides = [run.failure or f"{run.seconds:.2f} s, {run.mib:.0f} MiB" for run in (ours, peer)]
        return f"| {self.work} | {' | '.join(sides)} | {ratio} |"


def analyze(path: Path, *options: str) -> Run:
    run = measure(
        [*FAULTTREE, "analyze", str(path), "--show", "probability", "--format", "json", *options],
        TIMEOUT,
    )
    inexact = (
        [r["bounds"] for r in json.loads(run.output)["results"] if not r["exact"]]
        if not run.failure
        else []
    )
    ratios = ", ".join(
        f"{b['upper'] / b['lower']:.4f} ({b['lower']:.6e} to {b['upper']:.6e})"
        for b in inexact
        if b["lower"]
    )
    return (
        Run(
            run.seconds,
            run.mib,
            "",
            f"bounds after {run.seconds:.0f} s, {run.mib:.0f} MiB: {ratios}",
        )
        if inexact
        else run
    )


def scram(path: Path, *options: str) -> Run:
    return measure([*SCRAM, str(path), *options], PEER_TIMEOUT)


def made(writer: Callable[..., T], *arguments: Any) -> T:
    """In another process: a command's peak memory counts from that of its parent."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(writer, *arguments).result()


def _all_in_one(work: str, paths: Sequence[Path]) -> Row:
    theirs = [scram(path) for path in paths]
    failure = next((run.failure for run in theirs if run.failure), None)
    total = Run(sum(run.seconds for run in theirs), max(run.mib for run in theirs), "", failure)
    return Row(
        work, measure([sys.executable, "-c", IN_ONE_PROCESS, *map(str, paths)], TIMEOUT), total
    )


def _trees(data: Path) -> list[Path]:
    return [path for path in sorted((data / "aralia").glob("*.xml")) if path.stem not in HARD]


def aralia(data: Path, folder: Path) -> Iterator[Row]:
    yield _all_in_one(f"{len(_trees(data))} Aralia trees in one process", _trees(data))


def shuffled(data: Path, folder: Path) -> Iterator[Row]:
    paths = [made(workloads.shuffled, path, folder) for path in _trees(data)]
    yield _all_in_one("The same, with gates and inputs shuffled", paths)


def das9701(data: Path, folder: Path) -> Iterator[Row]:
    path = data / "aralia" / "das9701.xml"
    yield Row("das9701", analyze(path), scram(path))


def plants(data: Path, folder: Path) -> Iterator[Row]:
    for keeps, words in ((True, ""), (False, ", with 0.001 for 0 and 1")):
        small, large = (
            made(workloads.plant, data / "pwr" / f"{n}.xml", folder, keeps)
            for n in ("LLOCA", "TRANS")
        )
        peer = scram(small)
        yield Row(f"LLOCA, all top gates{words}", analyze(small), peer)
        yield Row(f"TRANS{words}, against SCRAM on LLOCA", analyze(large), peer)


def medians(count: int, *sides: Callable[[], Run]) -> list[Run]:
    """Short runs vary, so the sides take turns and each gives its middle one."""
    runs = [[side() for side in sides] for _ in range(count)]
    return [sorted(side, key=lambda run: run.seconds)[count // 2] for side in zip(*runs)]


def curves(data: Path, folder: Path) -> Iterator[Row]:
    for name in ("edf9204", "edfpa14b"):
        path = made(workloads.with_lifetimes, data / "aralia" / f"{name}.xml", folder)
        ours = partial(analyze, path, "--times", "0:8760:1000")
        peer = partial(scram, path, "--time-step", "8.76")
        yield Row(f"1,000-point curve on {name}", *medians(5, ours, peer))


def start(data: Path, folder: Path) -> Iterator[Row]:
    (path := folder / "three.ft").write_text(workloads.THREE_EVENTS, encoding="utf-8")
    commands = (
        [*FAULTTREE, "analyze", str(path)],
        [sys.executable, "-c", "import dd.cudd, numpy, lark"],
    )
    runs = medians(9, *(partial(measure, command, TIMEOUT) for command in commands))
    yield Row("Three events, against importing dd, numpy and lark", *runs)


def growth(data: Path, folder: Path) -> Iterator[Row]:
    for small, large in zip(*(made(workloads.modular, n, folder) for n in (10_000, 100_000))):
        yield Row(
            f"100,000 events against 10,000, from {small.suffix}", analyze(large), analyze(small)
        )


def check(data: Path, folder: Path) -> Iterator[Row]:
    text, xml = made(workloads.modular, 100_000, folder)
    commands = [[*FAULTTREE, "check", str(path)] for path in (xml, text)]
    commands.append([SCRAM[0], "--validate", str(xml)])
    *ours, peer = medians(3, *(partial(measure, command, TIMEOUT) for command in commands))
    for path, run in zip((xml, text), ours):
        yield Row(f"`check` of 100,000 events, from {path.suffix}", run, peer)


def memory(data: Path, folder: Path) -> Iterator[Row]:
    """The peak over that for five events, and the Python objects that the checked model keeps."""
    events = 100_000
    for small, large in zip(*(made(workloads.modular, n, folder) for n in (5, events))):
        start, run = (measure([*FAULTTREE, "check", str(p)], TIMEOUT) for p in (small, large))
        kept = measure([sys.executable, "-c", KEPT_BYTES, str(small), str(large)], TIMEOUT)
        peak, held = (run.mib - start.mib) * 2**20 / events, int(kept.output) / events
        figures = f"{peak / 1000:.2f} kB at the peak, {held / 1000:.2f} kB kept"
        in_words = (Run(0, 0, "", words) for words in (run.failure or figures, "-"))
        yield Row(f"Memory an event, from {large.suffix}", *in_words)


def nus9601(data: Path, folder: Path) -> Iterator[Row]:
    path = data / "aralia" / "nus9601.xml"
    yield Row("nus9601, limited to 120 s", analyze(path, "--time-limit", "120"), scram(path))


ROWS = {
    f.__name__: f
    for f in (aralia, shuffled, das9701, plants, curves, start, growth, check, memory, nus9601)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder that holds aralia/ and pwr/")
    parser.add_argument("--only", nargs="+", choices=ROWS, default=list(ROWS))
    arguments = parser.parse_args()
    print("| Work | faulttree | Peer | Ratio of times |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only:
            for row in ROWS[name](arguments.data, Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
