"""The number at the end of each line of an event tree."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from faulttree import budget
from faulttree.analysis.event_trees.sequences import sequence_results
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.document.numbers import chance, figure, per_year
from faulttree.errors import LimitError, NotDefinedError

_SHARE = 0.03  # of the time limit, so 9 s by default


class Chance(NamedTuple):
    """Of a sequence, given the initiator. Unless it `is_exact`, it is an upper bound."""

    initiator: str
    sequence: str
    probability: float
    is_exact: bool


class Figures(NamedTuple):
    header: str
    texts: Mapping[str, Sequence[str]]  # by sequence


def quick_chances(system: System, time: float | None, notes: list[str]) -> Iterator[Chance]:
    """None, and a note, where they cannot be had or would take long."""
    try:
        with budget.share(_SHARE):
            found = sequence_results(system, time, Compiler())
    except (LimitError, NotDefinedError) as error:
        why = "they would take long; analyze computes them"
        if isinstance(error, NotDefinedError):
            why = error.message
        notes.append(f"the sequences are drawn without figures, since {why}")
        return
    for initiator, sequences in found.initiators.items():
        for name, one in sequences.items():
            yield Chance(initiator, name, one.probability, one.bounds is None)


def figures(system: System, chances: Sequence[Chance]) -> Figures:
    """Frequencies, added up over the initiators. If one has none, a probability for each."""
    by_sequence = defaultdict(list)
    for one in chances:
        by_sequence[one.sequence].append(one)
    initiators, texts = {one.initiator for one in chances}, dict[str, list[str]]()
    if initiators <= system.frequencies.keys():
        scale, word = per_year(system.unit)
        for name, own in by_sequence.items():
            total = sum(one.probability * system.frequencies[one.initiator] for one in own)
            texts[name] = ["≤ " * any(not one.is_exact for one in own) + figure(scale * total, 4)]
        return Figures(f"Frequency per {word}", texts)
    for name, own in by_sequence.items():
        texts[name] = [
            f"{one.initiator}: " * (len(initiators) > 1)
            + "≤ " * (not one.is_exact)
            + chance(one.probability, digits=4)
            for one in own
        ]
    return Figures("Probability, given the initiator", texts)
