"""What each input of the top gate contributes to its mean probability."""

from typing import NamedTuple

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.alternatives import encoded
from faulttree.model.formulas import COUNTING, Formula, Input
from faulttree.model.notation import formula_text

_DEFAULT_NODES = 200_000


class Contribution(NamedTuple):
    """Shares add up to more than 1 by as much as inputs are failed at the same time."""

    pfd: float | None  # of the input by itself
    share: float | None  # of the top's failed time, in which this input is failed too


def contributions(
    top: TopEvent, time: float, most_work: int | None = None
) -> dict[str, Contribution]:
    """By input, largest share first. One that has no name goes by its formula."""
    formula = _top_formula(top)
    if formula is None:
        return {}
    inputs = {str(p) if isinstance(p, str) else formula_text(p): p for p in formula.inputs}
    # If any one input fails the top, all of that input's failed time is the top's.
    is_series = top.name == top.written_name and _is_series(formula)
    own: list[float | None]
    with_top: list[float | None]
    if top.is_dependent:
        own = [
            top.other(p).over(time).mean if isinstance(p, str) else None for p in inputs.values()
        ]
        with_top = own if is_series else [None] * len(own)
    else:
        means = _means(top, list(inputs.values()), time, not is_series, most_work)
        own, with_top = [*means[: len(inputs)]], [*means[-len(inputs) :]]
    total = top.over(time).mean
    rows = {
        name: Contribution(pfd, min(both / total, 1.0) if total and both is not None else None)
        for name, pfd, both in zip(inputs, own, with_top)
    }
    return dict(sorted(rows.items(), key=lambda row: -round(row[1].share or 0, 9)))


def _top_formula(top: TopEvent) -> Formula | None:
    """Looks through gates that only rename another. A network has no inputs to speak of."""
    formula: Input = top.written_name
    while isinstance(formula, str) and formula in top.system.gates:
        formula = top.system.gates[formula].formula
    return formula if isinstance(formula, Formula) and len(formula.inputs) > 1 else None


def _is_series(formula: Formula) -> bool:
    if formula.kind in COUNTING:
        return formula.kind != "exactly" and formula.failures_needed == 1
    return formula.kind in ("or", "series")


def _means(
    top: TopEvent, inputs: list[Input], time: float, with_top: bool, most_work: int | None
) -> list[float]:
    """Of each input; and then, if `with_top`, of each together with the top."""
    skeleton = top.skeleton
    logic, roots = skeleton.logic, [top.lowering.formula(part) for part in inputs]
    roots += [logic.all_of([root, skeleton.root]) for root in roots if with_top]
    structure = encoded(skeleton.derived(logic, roots), top.alternatives)
    rows = np.array(structure.compile(most_work and _DEFAULT_NODES).roots)
    blocks = top.samples(time).blocks(structure, most_work)
    return [*np.sum([values[rows] @ weights for values, weights in blocks], axis=0).tolist()]
