"""The default report of a large safety function, beside start-up and beside a longer mission."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks import workloads
from benchmarks.measure import FAULTTREE, measure
from benchmarks.performance import TIMEOUT, Row, medians

MOST_OVER_START_UP = 3.0
YEARS, LONGER = 25, 8
INTERVALS = ("1 month", "6 months", "1 year")


def safety_function(years: int) -> str:
    """30 channels in ten 2oo3 groups, each with its own rates and a common cause."""
    lines = [f"mission {years} years", "top SIF = or(G[0..9])"]
    for n in range(10):
        members, rates = f"S{n}_[1..3]", f"du = {100 + 37 * n} FIT, dd = {900 + 50 * n} FIT"
        lines += [
            f"gate G{n} = needs 2 of ({members})",
            f"event {members} = channel({rates}, interval = {INTERVALS[n % 3]}, mttr = 8 h)",
            f"ccf C{n} = beta(0.1, detected = 0.05) of ({members})",
        ]
    return "\n".join(lines)


def main() -> int:
    models = (workloads.THREE_EVENTS, safety_function(YEARS), safety_function(LONGER * YEARS))
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.ft") for number in range(len(models))]
        for path, text in zip(paths, models):
            path.write_text(text, encoding="utf-8")
        commands = ([*FAULTTREE, "analyze", str(path)] for path in paths)
        start, usual, long = medians(5, *(partial(measure, line, TIMEOUT) for line in commands))
    print("| Work | faulttree | Peer | Ratio of times |\n|---|---|---|---|")
    print(Row(f"30 channels over {YEARS} years, against three events", usual, start))
    print(Row(f"{LONGER} times as many tests, against that", long, usual))
    is_whole = all(run.output.count("by their means") == 2 for run in (usual, long))
    is_quick = usual.seconds <= MOST_OVER_START_UP * start.seconds
    return int(not (is_whole and is_quick and long.seconds <= LONGER * usual.seconds))


if __name__ == "__main__":
    raise SystemExit(main())
