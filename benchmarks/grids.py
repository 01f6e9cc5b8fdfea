"""Solves ever larger square grids, from corner to corner, until one takes too long."""

import argparse
import json
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.measure import FAULTTREE, Run, measure

ROW = "{:<8} {:>6} {:>15} {:>8} {:>7} {:>8}"


def links(size: int) -> list[str]:
    pairs = product(range(size), range(size - 1))
    return [
        link
        for a, b in pairs
        for link in (f"n{a}_{b} -- n{a}_{b + 1}", f"n{b}_{a} -- n{b + 1}_{a}")
    ]


def grid(size: int) -> str:
    lines = [f"{link} : L{number}" for number, link in enumerate(links(size), 1)]
    head = f"network Grid from n0_0 to n{size - 1}_{size - 1} {{"
    return "\n".join([head, *lines, "}", f"event L[1..{len(lines)}] = 0.1"])


def solve(path: Path, timeout: float) -> Run:
    options = ("--show", "probability", "--format", "json", "--time-limit", str(timeout))
    return measure([*FAULTTREE, "analyze", str(path), *options], timeout)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, metavar="MODEL", help="give times as ratios to this")
    parser.add_argument("--largest", type=int, default=30, metavar="N", help="nodes along a side")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS")
    options = parser.parse_args()
    peer = solve(options.peer, options.timeout) if options.peer else None
    if peer and peer.failure:
        parser.error(f"{options.peer}: {peer.failure}")
    if peer:
        print(f"{options.peer.name}: {peer.seconds:.2f} s, {peer.mib:.0f} MiB\n")
    print(ROW.format("grid", "links", "probability", "s", "MiB", "to peer"))
    largest = None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.ft")
        for size in range(2, options.largest + 1):
            path.write_text(grid(size), encoding="utf-8")
            name, run = f"{size} x {size}", solve(path, options.timeout)
            if run.failure:
                print(f"{name:<8} {run.failure}")
                break
            largest, probability = name, json.loads(run.output)["results"][0]["probability"]
            ratio = f"{run.seconds / peer.seconds:.2f}" if peer else "-"
            figures = f"{probability:.9e}", f"{run.seconds:.2f}", f"{run.mib:.0f}", ratio
            print(ROW.format(name, len(links(size)), *figures), flush=True)
    print(f"\nLargest grid solved within {options.timeout:g} s: {largest or 'none'}")
    return int(largest is None)


if __name__ == "__main__":
    raise SystemExit(main())
