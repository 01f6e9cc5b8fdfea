"""Runs each Open-PSA file of a folder through faulttree and SCRAM, and compares them."""

import argparse
import json
import math
import shutil
import statistics
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, Run, measure

SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1")
TOLERANCE = 6e-6  # SCRAM reports six digits
ROW = "{:<14} {:>13} {:>6} {:>8} {:>8} {:>7} {:>7} {:>10}"


@dataclass(frozen=True)
class Comparison:
    name: str
    ours: Run
    scram: Run

    @property
    def probabilities(self) -> dict[str, float]:
        results = [] if self.ours.failure else json.loads(self.ours.output)["results"]
        return {result["top"]: result["probability"] for result in results}

    @property
    def agrees(self) -> bool | None:
        """On every top event; None if either program gave no answer."""
        if self.ours.failure or self.scram.failure:
            return None
        tops = ElementTree.fromstring(self.scram.output).iter("sum-of-products")
        theirs = {top.attrib["name"]: float(top.attrib["probability"]) for top in tops}
        ours = self.probabilities
        return ours.keys() == theirs.keys() and all(
            math.isclose(ours[top], theirs[top], rel_tol=TOLERANCE) for top in ours
        )

    @property
    def ratio(self) -> float:
        return self.ours.seconds / self.scram.seconds

    def __str__(self) -> str:
        row = ROW.format(
            self.name,
            next((f"{p:.6e}" for p in self.probabilities.values()), "-"),
            {True: "yes", False: "NO", None: "-"}[self.agrees],
            f"{self.ours.seconds:.2f}",
            f"{self.scram.seconds:.2f}",
            "-" if self.agrees is None else f"{self.ratio:.2f}",
            f"{self.ours.mib:.0f}",
            f"{self.scram.mib:.0f}",
        )
        runs = {"faulttree": self.ours, "SCRAM": self.scram}
        return row + "".join(f"  {who}: {run.failure}" for who, run in runs.items() if run.failure)


def compare(path: Path, timeout: float) -> Comparison:
    options = ("--show", "probability", "--format", "json", "--time-limit", str(timeout))
    ours = measure([*FAULTTREE, "analyze", str(path), *options], timeout)
    return Comparison(path.stem, ours, measure([*SCRAM, str(path)], timeout))


def print_totals(comparisons: list[Comparison]) -> None:
    both = [c for c in comparisons if c.agrees is not None]
    agreed = sum(bool(c.agrees) for c in both)
    print(f"\nBoth solved {len(both)} of {len(comparisons)}, and agree on {agreed}.")
    if not both:
        return
    for who, runs in ("faulttree", [c.ours for c in both]), ("SCRAM", [c.scram for c in both]):
        seconds, mib = sum(run.seconds for run in runs), max(run.mib for run in runs)
        print(f"{who}: {seconds:.1f} s for those, and at most {mib:.0f} MiB")
    print(f"Median ratio of times: {statistics.median(c.ratio for c in both):.2f}")
    slow = [c.name for c in both if c.ours.seconds > 10 * c.scram.seconds + 1]
    print(f"Over 10 times SCRAM's time plus 1 s: {', '.join(slow) or 'none'}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    paths, timeout = chosen_files(parser)
    if not shutil.which(SCRAM[0]):
        parser.error("SCRAM is not installed; try apt-get install scram")
    print(ROW.format("tree", "probability", "agree", "s", "SCRAM s", "ratio", "MiB", "SCRAM MiB"))
    comparisons = []
    for path in paths:
        comparisons.append(compare(path, timeout))
        print(comparisons[-1], flush=True)
    print_totals(comparisons)
    return int(any(c.ours.failure or c.agrees is False for c in comparisons))


if __name__ == "__main__":
    raise SystemExit(main())
