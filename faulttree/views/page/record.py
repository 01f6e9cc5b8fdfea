"""What the page records of the model and the request, so that a reader can check the results."""

from collections.abc import Sequence
from functools import partial

from faulttree.analysis.section import Request
from faulttree.analysis.top_event import TopEvent
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Heading, Table
from faulttree.document.numbers import duration, figure
from faulttree.model.configurations import Phase
from faulttree.model.definitions import Event, House, Markov
from faulttree.model.expressions import Expression
from faulttree.model.notation import (
    assignment_text,
    dependency_text,
    expression_text,
    formula_text,
    group_text,
    law_text,
)
from faulttree.model.units import COUNTS, plural
from faulttree.views.drawing.values import event_chance

MOST_ROWS = 20_000


def initiators(system: System) -> list[Block]:
    columns = [
        Column("", "Initiator", value=lambda one: one.name),
        Column("", "Description", value=lambda one: one.label),
        Column("", "Data", value=lambda one: _frequency(one.frequency)),
    ]
    rows = list(system.initiators.values())
    return [Heading(3, "Initiators"), Table(columns, rows)] if rows else []


def _frequency(written: Expression | None) -> str:
    return "no data" if written is None else expression_text(written)


def event_data(tops: Sequence[TopEvent], time: float | None) -> list[Block]:
    if not tops:
        return []
    system = tops[0].system
    used = {*system.below(s.name for s in tops), *(n for s in tops for n in s.components)}
    rows = (
        (known, event_chance(tops[0], known.name, time) or [None])
        for known in system.definitions.values()
        if known.name in used and isinstance(known, Event | House | Markov)
    )
    columns = [
        Column("", "Event", value=lambda row: row[0].name),
        Column("", "Description", value=lambda row: row[0].label),
        Column("", "Data", value=lambda row: _data(row[0])),
        Column("", "Probability", partial(figure, digits=4), lambda row: row[1][0]),
    ]
    return [Heading(3, "Events"), Table(columns, rows, lambda row: [row[0].name])]


def _data(known: Event | House | Markov) -> str:
    if isinstance(known, Markov):
        moves = "; ".join(
            f"{m.start} -> {m.end} : {expression_text(m.rate)}" for m in known.transitions[:50]
        )
        more = "; …" * (len(known.transitions) > 50)
        return f"start {known.start}; {moves}{more}; failed {', '.join(known.failed[:50])}"
    return str(known.state).lower() if isinstance(known, House) else law_text(known) or "no data"


def statements(system: System) -> list[str]:
    """The parameters and dependencies, as in the `.ft` language."""
    lines = [
        f"param {name} {assignment_text(parameter.value)}"
        for name, parameter in system.parameters.items()
        if parameter.value is not None
    ]
    lines += [
        *map(dependency_text, (*system.dependencies, *system.alternatives)),
        *map(group_text, system.groups),
        *(f"# Substitution: {formula_text(rule.formula)}" for rule in system.constraints),
        *(_phase_text(a.name, phase) for a in system.model.alignments for phase in a.phases),
    ]
    return lines[:MOST_ROWS]


def _phase_text(alignment: str, phase: Phase) -> str:
    changes = [f"{step.name} = {str(step.state).lower()}" for step in phase.houses]
    changes += [f"{new.name} {assignment_text(new.value or 0.0)}" for new in phase.parameters]
    return f"# Phase {phase.name} of {alignment}: {', '.join(changes) or 'as written'}"


def settings(system: System, request: Request) -> list[tuple[str, str]]:
    found = [("Unit of life" if system.unit in COUNTS else "Unit of time", plural(system.unit))]
    if request.time is not None:
        found.append(("Time of analysis", duration(request.time, system.unit)))
    if request.max_order is not None:
        found.append(("Sets listed up to order", str(request.max_order)))
    if request.cutoff is not None:
        found.append(("Sets listed down to probability", figure(request.cutoff)))
    return found + [("Changed by --set", change) for change in system.changes]
