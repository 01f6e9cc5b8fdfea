"""Growth of CPU time and memory with the number of uses of a ten-event component."""

import json
import math
import tempfile
from pathlib import Path

from benchmarks.measure import FAULTTREE, Run, measure

USES = (2_500, 5_000, 10_000)
MOST_OVER_LINEAR = 1.25
MODEL = """
mission 1000 h
component Unit(rate) {{
  event A[1..5] "Part fails" = exponential(rate)
  event B[1..5] = 1e-3
  top Fails = or(A[1..5]) and or(B[1..5])
}}
use U[1..{uses}] "Unit" = Unit(1e-6/h)
top Any = or(U[1..{uses}])
"""


def is_right(run: Run, uses: int) -> bool:
    one = -math.expm1(-5e-3) * (1 - 0.999**5)
    found = json.loads(run.output)["results"][0]["probability"]
    return math.isclose(found, 1 - (1 - one) ** uses)


def main() -> int:
    print("| Uses | CPU time | Memory |\n|---|---|---|")
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for uses in USES:
            path = Path(folder, "model.ft")
            path.write_text(MODEL.format(uses=uses), encoding="utf-8")
            options = ["--show", "probability", "--format", "json"]
            run = measure([*FAULTTREE, "analyze", str(path), *options], 300)
            if run.failure or not is_right(run, uses):
                print(f"{uses:,} uses: {run.failure or 'the probability is wrong'}")
                return 1
            print(f"| {uses:,} | {run.cpu_seconds:.2f} s | {run.mib:.0f} MiB |", flush=True)
            runs.append(run)
    size = USES[-1] / USES[0]
    time, memory = runs[-1].cpu_seconds / runs[0].cpu_seconds, runs[-1].mib / runs[0].mib
    print(f"\n{size:g} times the uses take {time:.1f} times the time, and {memory:.1f} the memory")
    return int(max(time, memory) > MOST_OVER_LINEAR * size)


if __name__ == "__main__":
    raise SystemExit(main())
