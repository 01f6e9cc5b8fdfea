"""How much each event matters to the mean probability of the top."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from faulttree.analysis.alternatives import Row, importance_rows
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.alternatives import Selector, encoded
from faulttree.bdd.passes.gradient import birnbaum


class MeanImportance(NamedTuple):
    """P is the top's mean; P₁ and P₀ are the same with the event failed and working throughout."""

    probability: float  # the event's own mean
    birnbaum: float  # P₁ − P₀
    criticality: float | None  # (P − P₀)/P
    raw: float | None  # P₁/P


def mean_importance(
    top: TopEvent, time: float, most_work: int | None = None
) -> dict[str, MeanImportance]:
    """By event, most critical first. With B the Birnbaum importance, P₀ = P − p·B at each time."""
    samples = top.samples(time)
    structure = encoded(top.skeleton, top.alternatives, can_force=True)
    circuit = structure.circuit
    total, sums = 0.0, np.zeros((4, len(circuit.keys)))
    for values, weights in samples.blocks(structure, most_work):
        true, slope = values[2 : 2 * circuit.first_decision : 2], birnbaum(circuit, values)
        total += float(values[circuit.roots[0]] @ weights)
        sums += [row @ weights for row in (true, slope, true * slope, (1 - true) * slope)]
    own, gaps, gains, losses = sums.tolist()
    found: dict[Hashable, Row] = dict(zip(circuit.keys, zip(own, gaps, gains, losses)))
    given = {key: (p, total + up, total - down, b) for key, (p, b, down, up) in found.items()}
    for group in top.alternatives:
        for name, (p, _, _, b) in importance_rows(structure, group, given, total):
            found[name] = p, b, p * b, (1 - p) * b
    for name in top.components:  # those that the logic does not need
        if name not in found and name in structure.laws and name not in top.system.dependent_events:
            found[name] = samples.mean(name, structure.laws[name]), 0.0, 0.0, 0.0
    rows = {
        str(key): MeanImportance(p, b, *((down / total, 1 + up / total) if total else (None, None)))
        for key, (p, b, down, up) in found.items()
        if not isinstance(key, Selector) and key not in top.system.set_alternatives
    }
    return dict(sorted(rows.items(), key=_most_critical_first))


def _most_critical_first(row: tuple[str, MeanImportance]) -> tuple[float, float, str]:
    """Rounded, so that like events tie and go by name."""
    name, found = row
    return -float(f"{found.criticality or 0:.9g}"), -float(f"{found.birnbaum:.9g}"), name
