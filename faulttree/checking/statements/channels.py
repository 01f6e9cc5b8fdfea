"""Makes each mode of a channel an event of its own: `S.DU`, `S.DD` and `S.DN`.

In a common-cause group, each of the group's events has the modes too: `C[S1+S2].DU`.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from faulttree.checking.mode_names import modes_of, set_modes
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings, Place
from faulttree.model.expressions import place_of
from faulttree.model.formulas import Formula, names_in, subformulas
from faulttree.model.statements import CommonCause, Crews, Trigger

_TRIGGERED, _STANDBY, _GROUPED = "be failed by a trigger", "have a standby law", "be in a group"


def split_into_modes(
    model: ResolvedModel, causes: Mapping[str, list[str]], findings: Findings
) -> tuple[dict[str, list[str]], dict[str, tuple[str, str]]]:
    """The events that fail each channel or named mode; and each one's whole event and mode."""
    failed_by: dict[str, list[str]] = {}
    modes: dict[str, tuple[str, str]] = {}
    for name, event in model.events.items():
        if not modes_of(event.law):
            continue
        fixed = set_modes(event, model.definitions)
        if fixed:
            failed_by[name] = []
        for mode in (mode for mode in modes_of(event.law) if mode not in fixed):
            found = {f"{whole}.{mode}": (whole, mode) for whole in causes.get(name, [name])}
            failed_by.setdefault(name, []).extend(found)
            modes |= found
            if (own := f"{name}.{mode}") in model.named_modes:
                failed_by[own], modes[own] = list(found), (name, mode)
            for taken in {*found, own}:
                if taken in model.definitions and taken not in model.named_modes:
                    message = f"{taken} is defined, and the channel {name} needs it for a mode"
                    findings.error(message, model.place_of(taken), "rename one of them")
    return failed_by, modes


def check_groups(model: ResolvedModel, groups: Sequence[CommonCause], findings: Findings) -> None:
    for group in groups:
        laws = (model.events[name].law for name in group.names)
        kinds = {bool(modes_of(law)) for law in laws if not isinstance(law, bool)}
        if len(kinds) > 1:
            message = f"only some members of {group.name} are channels, and they need the same law"
            findings.error(message, group.place, "declare them together: event A, B = …")
        elif group.detected is not None and kinds == {False}:
            message = "detected is the β of channels' detected failures, and these are no channels"
            findings.error(message, group.place, "remove it, or make the members channel(…)")
        elif group.detected is not None and group.model not in ("beta", "mgl"):
            message = f"detected is a second β, and the {group.model} model has no β"
            findings.error(message, group.place, "remove it, or use beta or mgl")


def checked_ties(
    model: ResolvedModel,
    channels: Iterable[str],
    members: Collection[str],
    findings: Findings,
) -> dict[str, str]:
    """The channels and modes that depend on other events, each with what ties it.

    It is an error where nothing says how each mode, or a group's `members`, would take part.
    """
    own, tied = set(channels), dict[str, str]()
    for name, what, place in (
        dict.fromkeys(use for use in _ties(model) if use[0] in own) if own else ()
    ):
        is_mode = name in model.named_modes
        noun = "a mode of a channel" if is_mode else "a channel"
        fix = "write its modes as events of their own, with repairable(…) and tested(…)"
        if (name.rpartition(".")[0] if is_mode else name) in members:
            noun += " in a common-cause group"
        elif what == _TRIGGERED and not is_mode:
            fix = f"name the mode that it fails, such as {name}.DU"
        elif what not in (_STANDBY, _GROUPED):
            tied.setdefault(name, what)
            continue
        findings.error(f"{name} is {noun}, which cannot {what}", place_of(name, place), fix)
    return tied


def _ties(model: ResolvedModel) -> Iterator[tuple[str, str, Place | None]]:
    for gate in model.gates.values():
        for part in subformulas(gate.formula):
            if isinstance(part, Formula) and part.kind == "spare":
                for name in model.below(n for unit in part.inputs[1:] for n in names_in(unit)):
                    yield name, "be the spare of another unit", part.place or gate.place
    for event in model.events.values():
        if event.standby is not None:
            yield event.name, _STANDBY, event.place
    for statement in model.model.dependencies:
        names, place = statement.names, statement.place
        if isinstance(statement, Trigger):
            yield from ((name, _TRIGGERED, place) for name in statement.dependents)
        elif isinstance(statement, CommonCause):
            yield from ((name, _GROUPED, place) for name in names if name in model.named_modes)
        elif statement not in model.alternatives:  # those must be constant, and say so
            what = "share crews" if isinstance(statement, Crews) else f"be in {statement.kind}"
            yield from ((name, what, place) for name in model.below(names))
