"""The sequences in each phase of the model's alignments."""

from collections.abc import Iterator
from functools import cache, partial

from faulttree.analysis.bounds import Bounds
from faulttree.analysis.event_trees.sequences import Sequences, sequence_results
from faulttree.analysis.questions import alignments
from faulttree.analysis.section import Result
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Heading, Table
from faulttree.text import listed


def fill(result: Result, compiler: Compiler) -> None:
    """Gives each sequence its `alignments`. Their probabilities are given the initiator."""

    @cache
    def solved(phase: System) -> Sequences:
        found = sequence_results(phase, result["time"], compiler)
        for initiator, sequences in found.initiators.items():
            written = result["initiators"][initiator]["sequences"]
            if others := [name for name in sequences if name not in written]:
                result.note(
                    f"only a phase leads from {initiator} to {listed(others)}, which no table "
                    "shows; give that phase's parameters with --set"
                )
        return found

    def chance(initiator: str, name: str, phase: System) -> Bounds:
        found = solved(phase).initiators[initiator].get(name)
        if found is None:  # the phase's parameters turn an `if` away from it
            return Bounds(0.0, 0.0)
        return found.bounds or Bounds(found.probability, found.probability)

    for initiator, known in result["initiators"].items():
        for name, row in known["sequences"].items():
            row["alignments"] = alignments.weighted(result.system, partial(chance, initiator, name))


def table(result: Result) -> Table:
    rows = (
        {"initiator": initiator, "sequence": name, **row}
        for initiator, known in result["initiators"].items()
        for name, sequence in known["sequences"].items()
        for row in alignments.rows_of(sequence.get("alignments"))
    )
    first = Column("initiator", "Initiator" * (len(result["initiators"]) > 1))
    return alignments.table_of(rows, first, Column("sequence", "Sequence"))


def blocks(result: Result) -> Iterator[Block]:
    if (found := table(result)).rows:
        yield Heading(3, "Sequences by phase", "given the initiator")
        yield found
