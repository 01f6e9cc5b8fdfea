"""Times `faulttree draw` on trees of growing size, and on any models that are named."""

import argparse
import random
import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import FAULTTREE, Run, measure

ROW = "{:<14} {:>8} {:>8} {:>8} {:>12} {:>12} {:>9}"
FAN = 4


def gates_of(symbols: int) -> dict[str, list[str]]:
    """A balanced tree, in which one event in ten repeats one of the last few."""
    rng, count = random.Random(symbols), symbols // FAN

    def name(number: int) -> str:
        if number < count:
            return f"G{number}"
        return f"E{number - (FAN if rng.random() < 0.1 else 0)}"

    return {f"G{n}": [name(FAN * n + k) for k in range(1, FAN + 1)] for n in range(count)}


def as_model(gates: dict[str, list[str]]) -> str:
    events = sorted({name for inputs in gates.values() for name in inputs} - gates.keys())
    lines = [
        f'gate {name} "A subsystem is lost" = {("or", "and")[n % 2]}({", ".join(inputs)})'
        for n, (name, inputs) in enumerate(gates.items())
    ]
    return "\n".join(lines + [f'event {name} "A component fails" = 0.01' for name in events])


def as_graph(gates: dict[str, list[str]]) -> str:
    edges = (f"{gate} -> {name}" for gate, inputs in gates.items() for name in inputs)
    return f"digraph {{ ordering=out; {'; '.join(edges)} }}"


def seconds(run: Run) -> str:
    return run.failure or f"{run.seconds:.2f}"


def draw(model: Path, folder: Path, timeout: float) -> list[Run]:
    return [
        measure([*FAULTTREE, "draw", str(model), "-o", str(folder / f"tree.{kind}")], timeout)
        for kind in ("svg", "pdf")
    ]


def growing(symbols: int, folder: Path, timeout: float) -> list[str]:
    gates, model, graph = gates_of(symbols), folder / "tree.ft", folder / "bare.dot"
    model.write_text(as_model(gates), encoding="utf-8")
    runs, ratio = draw(model, folder, timeout), "-"
    if shutil.which("dot"):
        graph.write_text(as_graph(gates), encoding="utf-8")
        peer = measure(["dot", "-Tsvg", "-O", str(graph)], timeout)
        ratio = "-" if peer.failure or runs[0].failure else f"{runs[0].seconds / peer.seconds:.2f}"
    each = ["-" if run.failure else f"{1000 * run.seconds / symbols:.2f}" for run in runs]
    return ["generated", str(symbols), *map(seconds, runs), *each, ratio]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="such as nus9601.xml")
    parser.add_argument("--sizes", nargs="*", type=int, default=[250, 1000, 4000, 16000])
    parser.add_argument("--timeout", type=float, default=120)
    options = parser.parse_args()
    print(ROW.format("tree", "symbols", "SVG s", "PDF s", "SVG ms each", "PDF ms each", "SVG/dot"))
    with tempfile.TemporaryDirectory() as folder:
        for symbols in options.sizes:
            print(ROW.format(*growing(symbols, Path(folder), options.timeout)), flush=True)
        for model in options.models:
            runs = draw(model, Path(folder), options.timeout)
            print(ROW.format(model.stem, "-", *map(seconds, runs), *"---"), flush=True)


if __name__ == "__main__":
    main()
