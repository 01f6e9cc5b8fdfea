"""What a name given as the top stands for: a gate or event, or a sequence or end state."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System

if TYPE_CHECKING:
    from faulttree.analysis.outcomes.outcome import Outcome

Subject: TypeAlias = "TopEvent | Outcome"


def subjects(system: System, names: Sequence[str], compiler: Compiler) -> list[Subject]:
    names = [system.defined_name(name) for name in names]
    plain = top_events(system, [name for name in names if not system.is_outcome(name)], compiler)
    found: dict[str, Subject] = {top.written_name: top for top in plain}
    if named := [name for name in names if name not in found]:
        from faulttree.analysis.outcomes.outcome import outcomes

        found.update(outcomes(system, named, compiler))
    return [found[name] for name in dict.fromkeys(names)]


def as_top_events(asked: Sequence[Subject]) -> list[TopEvent]:
    """For pictures: all in one system, with an outcome once for each of its initiators."""
    plain = [one for one in asked if isinstance(one, TopEvent)]
    outcome = next((one for one in asked if not isinstance(one, TopEvent)), None)
    if outcome is None:
        return plain
    system, gates = outcome.with_gates([top.written_name for top in plain])
    found: list[TopEvent] = []
    for one in asked:
        if isinstance(one, TopEvent):
            found.append(TopEvent(system, gates[one.written_name], one.compiler))
        else:
            found += (
                top if top.system is system else TopEvent(system, top.name, top.compiler)
                for top in one.tops
            )
    return found
