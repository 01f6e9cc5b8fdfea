"""All sequences of each plant file of a folder, beside its fault trees and beside plain gates."""

import argparse
import json
import math
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import workloads
from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, Run, measure
from benchmarks.performance import Row, made, medians

MOST_OVER_FAULT_TREES, MOST_OVER_GATES, MOST_MIB = 2.0, 0.5, 1024
MOSTLY_START_UP = 2.0  # seconds; no method can halve a run as short as this
FULL_HEADINGS = 8


def analyze(path: Path, section: str, timeout: float) -> Run:
    command = [*FAULTTREE, "analyze", str(path), "--show", section, "--format", "json"]
    return measure(command, timeout)


def sequences_of(run: Run) -> dict[str, float]:
    """A sequence that has only bounds counts as wrong."""
    initiators = json.loads(run.output)["initiators"].values()
    found = (pair for initiator in initiators for pair in initiator["sequences"].items())
    return {name: one["probability"] if one["exact"] else math.nan for name, one in found}


def agree(sequences: Run, gates: Run) -> bool:
    ours = sequences_of(sequences)
    plain = {top["top"]: top["probability"] for top in json.loads(gates.output)["results"]}
    return ours.keys() == plain.keys() and all(math.isclose(ours[n], plain[n]) for n in ours)


def rows(path: Path, folder: Path, timeout: float) -> Iterator[tuple[Row, bool]]:
    """Each row, with whether it is right and meets its aim."""
    sequences = partial(analyze, section="sequences", timeout=timeout)
    tops = partial(analyze, section="probability", timeout=timeout)
    trees = made(workloads.plant, path, folder, True)
    ours, peer = medians(3, partial(sequences, path), partial(tops, trees))
    is_met = not (ours.failure or peer.failure) and ours.mib < MOST_MIB
    is_met = is_met and ours.seconds <= MOST_OVER_FAULT_TREES * peer.seconds
    yield Row(f"{path.stem}, against its fault trees", ours, peer), is_met

    loose = made(workloads.without_switches, path, folder)
    ours, peer = sequences(loose), tops(made(workloads.as_plain_gates, loose, folder))
    is_met = not (ours.failure or peer.failure) and agree(ours, peer)
    if peer.seconds > MOSTLY_START_UP:
        is_met = is_met and ours.seconds <= MOST_OVER_GATES * peer.seconds
    yield Row(f"{path.stem} with 0.001 for each 0 and 1, against plain gates", ours, peer), is_met

    full = sequences(made(workloads.full_event_tree, loose, folder, FULL_HEADINGS))
    every = {} if full.failure else sequences_of(full)
    work = f"The same with a full tree of {len(every) or 'its'} sequences, against its own tree"
    yield Row(work, full, ours), math.isclose(math.fsum(every.values()), 1)


def main() -> int:
    paths, timeout = chosen_files(argparse.ArgumentParser(description=__doc__))
    print("| All sequences of | faulttree | Peer | Ratio of times |\n|---|---|---|---|")
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for row, is_met in (row for path in paths for row in rows(path, Path(folder), timeout)):
            print(row, flush=True)
            missed += [] if is_met else [row.work]
    print(f"\nWrong, failed or too slow: {'; '.join(missed) or 'none'}")
    return int(bool(missed))


if __name__ == "__main__":
    raise SystemExit(main())
