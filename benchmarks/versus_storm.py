"""Runs each Galileo file of a folder through faulttree and Storm, and compares them.

Each gives the probability at time 1 and the MTTF, in a process of its own.
"""

import argparse
import importlib.util
import json
import math
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, Run, measure

STORM = (sys.executable, "-m", "benchmarks.storm")
TOLERANCE = 1e-5  # Storm iterates to about 1e-6
MOST_RATIO, MOST_MIB = 2.0, 2048
ROW = "{:<22} {:>6} {:>8} {:>8} {:>7} {:>10}"


@dataclass(frozen=True)
class Comparison:
    name: str
    ours: Run
    storm: Run

    @property
    def agrees(self) -> bool | None:
        """None if either program gave no answer. Under an open order, only bounds are compared."""
        if self.ours.failure or self.storm.failure:
            return None
        (result,) = json.loads(self.ours.output)["results"]
        if result["exact"]:
            ours = [result["probability"], result["probability"], float(result["mttf"] or 0)]
        else:
            ours = [result["bounds"]["lower"], result["bounds"]["upper"]]
        theirs = json.loads(self.storm.output.splitlines()[-1])
        return all(math.isclose(a, b, rel_tol=TOLERANCE) for a, b in zip(ours, theirs))

    def __str__(self) -> str:
        runs = {"faulttree": self.ours, "Storm": self.storm}
        row = ROW.format(
            self.name,
            {True: "yes", False: "NO", None: "-"}[self.agrees],
            *(f"{run.seconds:.2f}" for run in runs.values()),
            *(f"{run.mib:.0f}" for run in runs.values()),
        )
        return row + "".join(f"  {who}: {run.failure}" for who, run in runs.items() if run.failure)


def compare(path: Path, timeout: float) -> Comparison:
    options = ("--time", "1", "--show", "probability,mttf", "--format", "json")
    ours = measure([*FAULTTREE, "analyze", str(path), *options], timeout)
    return Comparison(path.stem, ours, measure([*STORM, str(path)], timeout))


def meets_targets(comparisons: list[Comparison]) -> bool:
    """Prints the totals over the files that both solved."""
    both = [c for c in comparisons if c.agrees is not None]
    agreed = sum(bool(c.agrees) for c in both)
    print(f"\nBoth solved {len(both)} of {len(comparisons)}, and agree on {agreed}.")
    if not both:
        return False
    for who, runs in ("faulttree", [c.ours for c in both]), ("Storm", [c.storm for c in both]):
        seconds, mib = sum(run.seconds for run in runs), max(run.mib for run in runs)
        print(f"{who}: {seconds:.1f} s for those, and at most {mib:.0f} MiB")
    ratio = sum(c.ours.seconds for c in both) / sum(c.storm.seconds for c in both)
    print(f"Ratio of total times: {ratio:.2f}; the target is {MOST_RATIO}")
    is_small = all(c.ours.mib < MOST_MIB for c in comparisons)
    return agreed == len(both) and ratio <= MOST_RATIO and is_small


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    paths, timeout = chosen_files(parser, "dft")
    if not importlib.util.find_spec("stormpy"):
        parser.error("Storm is not installed; try pip install stormpy")
    print(ROW.format("tree", "agree", "s", "Storm s", "MiB", "Storm MiB"))
    comparisons = []
    for path in paths:
        comparisons.append(compare(path, timeout))
        print(comparisons[-1], flush=True)
    return int(not meets_targets(comparisons))


if __name__ == "__main__":
    raise SystemExit(main())
