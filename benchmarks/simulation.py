"""Simulated runs a second, beside a plain event loop and Storm's simulator; and their memory."""

import heapq
import importlib
import importlib.util
import math
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.measure import FAULTTREE, measure

LEAST_RATIO, MOST_GROWTH = 30.0, 1.2
PAIRS, MISSION = 10, 1000.0
SHAPE, SCALE, MTTR = 2.0, 400.0, 10.0
# Ten pairs in series, each with one crew: 20 components, and about 110 transitions a run.
REPAIRED = "\n".join(
    [
        f"top T = or({', '.join(f'A{n} and B{n}' for n in range(PAIRS))})",
        *(
            f"event A{n}, B{n} = repairable(life = weibull({SHAPE}, {SCALE}), mttr = {MTTR})\n"
            f"crews 1 for (A{n}, B{n})"
            for n in range(PAIRS)
        ),
    ]
)
# Storm has no repair, so it gets 20 unrepaired components: five pairs of gates that share spares.
GALILEO = "\n".join(
    [
        'toplevel "T";',
        f'"T" or {" ".join(f"G{n}" for n in range(5))};',
        *(
            f"G{n} and L{n} R{n};\nL{n} wsp A{n} S{n} U{n};\nR{n} wsp B{n} S{n} U{n};"
            for n in range(5)
        ),
        *(f"{kind}{n} lambda=0.0006 dorm=0.5;" for n in range(5) for kind in "ABSU"),
    ]
)

# Makes this many runs, and gives the share in which the top event ever held.
Simulator = Callable[[int], float]


def event_loop(runs: int) -> float:
    """As one would write it by hand: a heap of next events, and a count of the failed pairs."""
    rng, failures, downtime = random.Random(1), 0, 0.0
    for _ in range(runs):
        is_down, pairs_down, has_failed, last = [False] * (2 * PAIRS), 0, False, 0.0
        events = [(rng.weibullvariate(SCALE, SHAPE), unit) for unit in range(2 * PAIRS)]
        heapq.heapify(events)
        while events[0][0] < MISSION:
            now, unit = heapq.heappop(events)
            downtime, last, other = downtime + (now - last) * (pairs_down > 0), now, unit ^ 1
            is_down[unit] = not is_down[unit]
            if not is_down[unit]:
                heapq.heappush(events, (now + rng.weibullvariate(SCALE, SHAPE), unit))
                if is_down[other]:  # it has waited for the crew
                    pairs_down -= 1
                    heapq.heappush(events, (now + rng.expovariate(1 / MTTR), other))
            elif is_down[other]:
                pairs_down, has_failed = pairs_down + 1, True
            else:
                heapq.heappush(events, (now + rng.expovariate(1 / MTTR), unit))
        failures += has_failed
    return failures / runs


def storm(path: Path, runs: int) -> float:
    """Each whole trace is one call into Storm's C++."""
    dft = importlib.import_module("stormpy.dft")
    tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
    trace = dft.DFTSimulator(tree)._simulator.simulate_trace
    failed = dft.SimulationTraceResult.SUCCESSFUL
    return int(sum(trace(MISSION) == failed for _ in range(runs))) / runs


def ours(path: Path, runs: int) -> float:
    from faulttree import load
    from faulttree.checking.system import checked
    from faulttree.simulation.simulate import simulate

    def stop_before_the_mttf(done: int, width: float) -> None:
        """The MTTF takes further runs, which the peers do not make."""
        if done >= runs:
            raise KeyboardInterrupt

    found = simulate(checked(load(path)), "T", MISSION, runs=runs, progress=stop_before_the_mttf)
    assert found.unreliability is not None and found.runs == runs
    return found.unreliability.estimate


def ratio(name: str, path: Path, peer: Simulator, runs: int, peer_runs: int) -> float:
    """Of runs a second of CPU time. It is 0 if the two do not give the same answer."""
    speeds, shares = [], []
    for simulate, count in ((partial(ours, path), runs), (peer, peer_runs)):
        simulate(100)  # loads what it needs
        started = time.process_time()
        shares.append(simulate(count))
        speeds.append(count / (time.process_time() - started))
    error = math.sqrt(shares[0] * (1 - shares[0]) * (1 / runs + 1 / peer_runs))
    agree = abs(shares[0] - shares[1]) < 4 * error
    print(
        f"{name}: {speeds[1]:,.0f} runs a second; faulttree {speeds[0]:,.0f}, "
        f"or {speeds[0] / speeds[1]:.1f} times as many. "
        f"Unreliability {shares[1]:.4f} and {shares[0]:.4f}{'' if agree else ', which DISAGREE'}"
    )
    return speeds[0] / speeds[1] * agree


def memory_growth(path: Path) -> float:
    line = [*FAULTTREE, "analyze", str(path), "--time", f"{MISSION}", "--show", "simulation"]
    few, many = (measure([*line, "--samples", str(runs)], 300) for runs in (100_000, 500_000))
    print(f"Peak memory: {few.mib:.0f} MiB for 100,000 runs, and {many.mib:.0f} for 500,000")
    return math.inf if few.failure or many.failure else many.mib / few.mib


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        repaired, galileo = Path(folder, "repaired.ft"), Path(folder, "spares.dft")
        repaired.write_text(REPAIRED, encoding="utf-8")
        galileo.write_text(GALILEO, encoding="utf-8")
        is_met = memory_growth(repaired) <= MOST_GROWTH  # first, while this process is small
        is_met &= ratio("Event loop", repaired, event_loop, 100_000, 10_000) >= LEAST_RATIO
        if importlib.util.find_spec("stormpy"):
            is_met &= ratio("Storm", galileo, partial(storm, galileo), 200_000, 30_000) > 0
    return int(not is_met)


if __name__ == "__main__":
    raise SystemExit(main())
