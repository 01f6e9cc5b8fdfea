"""Finds the top events, or the one that is asked for, and warns of what none of them uses."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from faulttree.checking.mode_names import channel_of
from faulttree.checking.resolution import ResolvedModel
from faulttree.checking.statements import configurations
from faulttree.errors import Findings, ModelError, Place
from faulttree.model.definitions import Parameter
from faulttree.model.statements import Trigger
from faulttree.text import did_you_mean, listed

if TYPE_CHECKING:
    from faulttree.checking.event_trees.trees import EventTrees


def find_tops(system: ResolvedModel, headings: Iterable[str]) -> tuple[str, ...]:
    """`headings` are those of the event trees. Only these and a library need no top."""
    tops = system.model.tops or _unmarked_tops(system, headings)
    expansion = system.model._expansion
    if not (tops or system.model.event_trees or (expansion and not expansion.uses)):
        first = next(iter(system.sources), None)
        raise ModelError(
            "the model has no top event" if system.definitions else "the model is empty",
            Place(first) if first else None,
            "write one, such as `top Failure = A or B`, or mark an event: `top A`",
        )
    return tuple(dict.fromkeys(map(str, tops)))


def _unmarked_tops(system: ResolvedModel, headings: Iterable[str]) -> list[str]:
    """The gates and Markov models that nothing uses."""
    free = {*system.gates, *system.markov_blocks, *system.aliases.values()}
    triggers = [known.trigger for known in system.dependencies if isinstance(known, Trigger)]
    free.difference_update(chain.from_iterable(map(system.inputs, system.gates)))
    free.difference_update(triggers, headings)
    tops = [name for name in (*system.gates, *system.markov_blocks) if name in free]
    if expansion := system.model._expansion:
        from faulttree.checking.components.unused import is_side_gate

        tops = [name for name in tops if not is_side_gate(expansion, name)]
        tops = [name for name in tops if expansion.aliases.get(name, name) in free] or tops
    return tops


def warn_of_unused(system: ResolvedModel, heads: Iterable[str], findings: Findings) -> set[str]:
    """`heads` are the tops, and what event trees use. Gives the names that are used."""
    required = [requirement.name for requirement in system.model.requirements]
    required += [name for statement in system.model.dependencies for name in statement.names]
    required += [n for rule in system.model.substitutions for n in configurations.events_of(rule)]
    used = system.reached([*heads, *required])
    if system.model._expansion:
        from faulttree.checking.components.unused import offered_gates

        used.update(system.below(offered_gates(system.model._expansion, used)))
    used.update(system.parameters)
    dotted = [name for name in system.definitions if "." in str(name)]
    channels = {name: found for name in dotted if (found := channel_of(name, system.definitions))}
    used.update([channel.name for mode, channel in channels.items() if mode in used], channels)
    unused = [name for name in system.definitions if name not in used]
    if unused:
        findings.warn(
            f"no top event uses {listed(unused)}",
            system.definitions[unused[0]].place,
            "add it to a gate, or remove it" if len(unused) == 1 else None,
        )
    return used


def only_top(tops: Sequence[str], trees: "EventTrees | None") -> str:
    if not (tops or trees):
        fix = "include it in a model, and write there: use A = …; top A"
        raise ModelError("this is a library of components, with no top event", None, fix)
    if trees and not tops:
        names = listed(list(trees.outcomes), "or")
        fix = f"name a gate, a sequence or an end state as the top: {names}"
        raise ModelError("the model has event trees, but no top event", None, fix)
    if len(tops) > 1:
        fix = f"name one as the top: {listed(tops, 'or')}"
        raise ModelError("the model has several top events", None, fix)
    return tops[0]


def named_top(
    system: ResolvedModel, name: str, tops: Sequence[str], trees: "EventTrees | None"
) -> str:
    known = system.definitions.get(name)
    if known is None or isinstance(known, Parameter):
        others = [other for other in system.definitions if other not in system.parameters]
        outcomes = list(trees.outcomes) if trees else []
        every = f"the top events are {listed([*tops, *outcomes])}"
        in_full = [f"did you mean {o}?" for o in outcomes if o.endswith(f".{name}")]
        fix = in_full[0] if in_full else did_you_mean(name, [*others, *outcomes]) or every
        if trees and outcomes and (name in system.initiators or name in trees.trees):
            message = f"{name} is an {'initiator' if name in system.initiators else 'event tree'}"
            fix = f"name a sequence or an end state: {listed(outcomes, 'or')}"
            raise ModelError(f"{message}, which cannot be the top", None, fix)
        raise ModelError(f"there is no gate or event named {name}", None, fix)
    return str(name)
