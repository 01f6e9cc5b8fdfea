"""Samples Open-PSA trees, their probabilities made lognormal, with faulttree and with SCRAM."""

import argparse
import json
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.files import chosen_files
from benchmarks.measure import FAULTTREE, measure
from benchmarks.versus_scram import SCRAM

SAMPLES = "10000"
ERROR_FACTOR, LEVEL = "3", "0.95"
LARGEST = 0.1  # SCRAM refuses a deviate whose tail passes 1, so larger ones stay constant
ROW = "{:<14} {:>12} {:>12} {:>8} {:>8} {:>7} {:>6} {:>10}"


def make_lognormal(path: Path, target: Path) -> None:
    """Each constant probability becomes the mean of a deviate."""
    document = ElementTree.parse(path)
    for event in document.iter("define-basic-event"):
        mean = event.find("float")
        if mean is not None and 0 < float(mean.attrib["value"]) <= LARGEST:
            event.remove(mean)
            deviate = ElementTree.SubElement(event, "lognormal-deviate")
            deviate.append(mean)
            deviate.extend(ElementTree.Element("float", value=v) for v in (ERROR_FACTOR, LEVEL))
    document.write(target, encoding="utf-8")


def compare(path: Path, timeout: float) -> bool:
    """Prints a row, with the mean of the first top event. False if either program failed."""
    options = ("--show", "uncertainty", "--samples", SAMPLES, "--format", "json")
    ours = measure([*FAULTTREE, "analyze", str(path), *options], timeout)
    scram = measure([*SCRAM, "--uncertainty", "true", "--num-trials", SAMPLES, str(path)], timeout)
    if ours.failure or scram.failure:
        print(f"{path.stem}: faulttree {ours.failure or 'done'}; SCRAM {scram.failure or 'done'}")
        return False
    result = json.loads(ours.output)["results"][0]
    theirs = ElementTree.fromstring(scram.output).findall(
        f".//measure[@name='{result['top']}']/mean"
    )
    means = result["uncertainty"]["mean"], float(theirs[0].attrib["value"])
    print(
        ROW.format(
            path.stem,
            *(f"{mean:.4e}" for mean in means),
            *(f"{run.seconds:.2f}" for run in (ours, scram)),
            f"{ours.seconds / scram.seconds:.3f}",
            *(f"{run.mib:.0f}" for run in (ours, scram)),
        ),
        flush=True,
    )
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    paths, timeout = chosen_files(parser)
    if not shutil.which(SCRAM[0]):
        parser.error("SCRAM is not installed; try apt-get install scram")
    print(ROW.format("tree", "mean", "SCRAM mean", "s", "SCRAM s", "ratio", "MiB", "SCRAM MiB"))
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            make_lognormal(path, uncertain := Path(folder, path.name))
            failures += not compare(uncertain, timeout)
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
