"""Finds the top events, and warns of what none of them uses."""

from collections.abc import Iterable

from faulttree.checking import configurations
from faulttree.checking.mode_names import channel_of
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings, ModelError, Place
from faulttree.model.statements import Trigger
from faulttree.text import listed


def find_tops(system: ResolvedModel, headings: Iterable[str]) -> tuple[str, ...]:
    """`headings` are those of the event trees. Only these and a library need no top."""
    used = {name for gate in system.gates for name in system.inputs(gate)}
    used.update(
        name
        for statement in system.dependencies
        if isinstance(statement, Trigger)
        for name in statement.names[:1]
    )
    used.update(headings)
    tops = system.model.tops or [n for n in (*system.gates, *system.markov_blocks) if n not in used]
    if (expansion := system.model._expansion) and not system.model.tops:
        from faulttree.checking.components.unused import is_side_gate

        tops = [n for n in tops if not is_side_gate(expansion, n)]
        tops = [n for n in tops if expansion.aliases.get(n) not in used] or tops
    if not (tops or system.model.event_trees or (expansion and not expansion.uses)):
        first = next(iter(system.sources), None)
        raise ModelError(
            "the model has no top event" if system.definitions else "the model is empty",
            Place(first) if first else None,
            "write one, such as `top Failure = A or B`, or mark an event: `top A`",
        )
    return tuple(dict.fromkeys(map(str, tops)))


def warn_of_unused(system: ResolvedModel, heads: Iterable[str], findings: Findings) -> set[str]:
    """`heads` are the tops, and what event trees use. Gives the names that are used."""
    required = [requirement.name for requirement in system.model.requirements]
    required += [name for statement in system.model.dependencies for name in statement.names]
    required += [n for rule in system.model.substitutions for n in configurations.events_of(rule)]
    used = set(system.below([*heads, *required]))
    if system.model._expansion:
        from faulttree.checking.components.unused import offered_gates

        used.update(system.below(offered_gates(system.model._expansion, used)))
    used.update(system.parameters)
    used.update([c.name for name in used if (c := channel_of(name, system.definitions))])
    used.update(name for name in system.definitions if channel_of(name, system.definitions))
    unused = [name for name in system.definitions if name not in used]
    if unused:
        findings.warn(
            f"no top event uses {listed(unused)}",
            system.definitions[unused[0]].place,
            "add it to a gate, or remove it" if len(unused) == 1 else None,
        )
    return used
