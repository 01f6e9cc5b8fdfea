"""What the default report costs beside the probability alone, on each Open-PSA file of a folder."""

import argparse

from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, measure

MOST_RATIO, MOST_MIB = 5, 2048
ROW = "{:<14} {:>13} {:>9} {:>6} {:>15} {:>11}  {}"
GIVING_WAY = {
    "cut sets": "no cut-sets",
    "importance": "no importance",
    "Fussell-Vesely": "Vesely is left out",
}


def main() -> int:
    paths, timeout = chosen_files(argparse.ArgumentParser(description=__doc__))
    titles = ("probability s", "report s", "ratio", "probability MiB", "report MiB", "left out")
    print(ROW.format("tree", *titles))
    missed, ratios, peaks = [], [], []
    for path in paths:
        command = [*FAULTTREE, "analyze", str(path), "--time-limit", str(timeout)]
        alone = measure([*command, "--show", "probability"], timeout)
        report = measure(command, timeout)
        ratios.append(report.seconds / alone.seconds)
        peaks.append(report.mib)
        failure = alone.failure or report.failure
        if failure or ratios[-1] > MOST_RATIO or report.mib >= MOST_MIB:
            missed.append(path.stem)
        left_out = ", ".join(name for name, note in GIVING_WAY.items() if note in report.output)
        times = (f"{value:.2f}" for value in (alone.seconds, report.seconds, ratios[-1]))
        sizes = (f"{run.mib:.0f}" for run in (alone, report))
        print(ROW.format(path.stem, *times, *sizes, failure or left_out), flush=True)
    print(f"\nLargest ratio: {max(ratios):.2f}. Largest peak: {max(peaks):.0f} MiB.")
    print(f"Failed, or past {MOST_RATIO} times or {MOST_MIB} MiB: {', '.join(missed) or 'none'}")
    return int(bool(missed))


if __name__ == "__main__":
    raise SystemExit(main())
