"""`faulttree diff` of an Open-PSA tree with changed copies, beside one analysis of the tree."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import faulttree
from benchmarks.measure import FAULTTREE, measure
from faulttree.checking.system import checked
from faulttree.model.definitions import Event, Gate
from faulttree.model.formulas import Formula
from faulttree.model.model import Model

MOST_OVER_ANALYSIS = 4.0
TIMEOUT = 120.0


def copies(model: Model) -> Iterator[tuple[str, Model]]:
    """The model itself; and with each kind of change, at three depths."""
    yield "no change", model
    system = checked(model)
    gates = [system.gates[name] for name in system.below(system.tops) if name in system.gates]
    plain = [(g.name, g.formula) for g in gates if getattr(g.formula, "kind", "") in ("and", "or")]
    for depth, index in {"deep": 0, "middle": len(plain) // 2, "shallow": -2}.items():
        name, formula = plain[index]
        assert isinstance(formula, Formula)
        changes = {
            "gate type": replace(formula, kind="or" if formula.kind == "and" else "and"),
            "new event": replace(formula, inputs=[*formula.inputs, "Added"]),
            "dropped input": replace(formula, inputs=formula.inputs[1:]),
        }
        for kind, changed in changes.items():
            kept = [Gate(name, changed) if d.name == name else d for d in model.definitions]
            added = [Event("Added", 0.01)] * (kind == "new event")
            yield f"{kind}, {depth}", replace(model, definitions=kept + added, tops=system.tops)


def main(path: str) -> int:
    analysis = measure([*FAULTTREE, "analyze", path, "--show", "probability,cut-sets"], TIMEOUT)
    print(f"One analysis: {analysis.seconds:.2f} s\n\n| Change | Ratio of times |\n|---|---|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.ft")
        for name, model in copies(faulttree.load(path)):
            faulttree.save(model, copy)
            run = measure([*FAULTTREE, "diff", path, str(copy)], TIMEOUT)
            is_whole = "Probability" in run.output and "limit" not in run.output
            ratios.append(run.seconds / analysis.seconds if is_whole else float("inf"))
            print(f"| {name} | {ratios[-1]:.1f} |", flush=True)
    return int(max(ratios) > MOST_OVER_ANALYSIS)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1]))
