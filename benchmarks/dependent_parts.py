"""How time and memory grow with the number of spare groups, and with the size of one chain.

python -m benchmarks.dependent_parts
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import FAULTTREE, Run, measure

MOST_RATIO = 12
MOST_MIB = 2048
TIMEOUT = 600


def spare_groups(count: int) -> str:
    """No two groups have the same rates, so each is a chain of its own."""
    lines = ["mission 1000", f"top Plant = or(Group[1..{count}])"]
    for n in range(1, count + 1):
        law = f"repairable({1e-3 * (1 + n / 100)}, mttr = 24)"
        lines += [
            f"gate Group{n} = spare(Main{n}, Warm{n}, Cold{n})",
            f"event Main{n}, Cold{n} = {law}",
            f"event Warm{n} = {law} standby exponential(1e-4)",
        ]
    return "\n".join(lines)


def units_with_a_crew(count: int) -> str:
    """Unlike units cannot be lumped, so the chain has 2^count states."""
    lines = ["mission 1000", f"top Plant = {count - 2} of (Unit[1..{count}])"]
    lines.append(f"crews 1 for (Unit[1..{count}])")
    lines += [
        f"event Unit{n} = repairable({1e-3 * (1 + n / 10)}, mttr = {10 + n})"
        for n in range(1, count + 1)
    ]
    return "\n".join(lines)


def written_chain(side: int) -> str:
    """Two queues of faults, with a state for each pair of their lengths."""
    lines = ["mission 1000", "top Backlog", "markov Backlog {", "start S0_0"]
    for a in range(side):
        for b in range(side):
            moves = ((a + 1, b, 0.1), (a - 1, b, 0.2), (a, b + 1, 0.15), (a, b - 1, 0.25))
            lines += [
                f"S{a}_{b} -> S{c}_{d} : {rate}"
                for c, d, rate in moves
                if 0 <= c < side and 0 <= d < side
            ]
    return "\n".join([*lines, "failed S20_20", "}"])


def analysed(title: str, model: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.ft"
        path.write_text(model, encoding="utf-8")
        options = ["--show", "probability,mttf,availability", "--format", "json"]
        run = measure([*FAULTTREE, "analyze", str(path), *options], TIMEOUT)
    if not run.failure:
        (result,) = json.loads(run.output)["results"]
        figures = result["probability"], result["mttf"], result["availability"]["unavailability"]
        if None in figures:
            run = Run(run.seconds, run.mib, run.output, "; ".join(result["notes"]))
    print(f"{title:<42}{run.seconds:8.1f} s{run.mib:8.0f} MiB  {run.failure or ''}", flush=True)
    return run


def main() -> int:
    few, many = (analysed(f"{count} spare groups", spare_groups(count)) for count in (10, 100))
    ratio = many.seconds / few.seconds
    print(f"100 groups take {ratio:.1f} times as long as 10; the bound is {MOST_RATIO}")
    chains = [
        analysed("17 units with one crew: 131,072 states", units_with_a_crew(17)),
        analysed("a written chain: 100,489 states", written_chain(317)),
    ]
    is_sound = all(not run.failure and run.mib < MOST_MIB for run in (few, many, *chains))
    return 0 if is_sound and ratio <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
