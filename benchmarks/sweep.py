"""Sweeps one event of each Open-PSA tree over 1,000 points, beside its probability at one."""

import argparse
from functools import partial
from xml.etree import ElementTree

from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, measure
from benchmarks.performance import Row, medians

MOST_RATIO = 2.0


def main() -> int:
    paths, timeout = chosen_files(argparse.ArgumentParser(description=__doc__))
    print("| Tree | 1,000 points | One | Ratio of times |\n|---|---|---|---|")
    misses = 0
    for path in paths:
        event = next(ElementTree.parse(path).iter("define-basic-event")).attrib["name"]
        analyze = [*FAULTTREE, "analyze", str(path), "--format", "json"]
        swept = [*analyze, "--sweep", f"{event}=1e-6:0.5:1000:log"]
        lines = swept, [*analyze, "--show", "probability"]
        many, one = medians(3, *(partial(measure, line, timeout) for line in lines))
        print(Row(path.stem, many, one), flush=True)
        misses += bool(many.failure or one.failure) or many.seconds > MOST_RATIO * one.seconds
    return int(misses > 0)


if __name__ == "__main__":
    raise SystemExit(main())
