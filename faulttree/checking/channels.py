"""Makes each mode of a channel an event of its own: `S.DU`, `S.DD` and `S.DN`.

In a common-cause group, each of the group's events has the modes too: `C[S1+S2].DU`.
"""

from collections.abc import Mapping, Sequence

from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings
from faulttree.laws.modes import DETECTED, MISSED, UNDETECTED
from faulttree.model.expressions import Call, Expression
from faulttree.model.statements import CommonCause

MEANINGS = {
    UNDETECTED: "dangerous, undetected",
    DETECTED: "dangerous, detected",
    MISSED: "dangerous, missed by tests",
}


def modes_of(law: Expression | None) -> list[str]:
    """By the arguments that are written, so that the logic does not depend on their values."""
    if not (isinstance(law, Call) and law.function == "channel"):
        return []
    has = {DETECTED: {"dd", "dc"} & law.named.keys(), MISSED: "coverage" in law.named}
    return [UNDETECTED, *(mode for mode in has if has[mode])]


def split_into_modes(
    model: ResolvedModel,
    groups: Sequence[CommonCause],
    causes: Mapping[str, list[str]],
    findings: Findings,
) -> tuple[dict[str, list[str]], dict[str, tuple[str, str]]]:
    """The events that fail each channel; and for each of those, its whole event and its mode."""
    by_channel: dict[str, list[str]] = {}
    modes: dict[str, tuple[str, str]] = {}
    for name, event in model.events.items():
        if own := modes_of(event.law):
            wholes = causes.get(name, [name])
            found = {f"{whole}.{mode}": (whole, mode) for mode in own for whole in wholes}
            for taken in found.keys() & model.definitions.keys():
                message = f"{taken} is defined, and the channel {name} needs the name for a mode"
                findings.error(message, model.place_of(taken), "rename one of them")
            by_channel[name] = list(found)
            modes |= found
    for group in (group for group in groups if group.detected is not None):
        if group.model != "beta" or not any(map(by_channel.get, group.names)):
            is_set = all(isinstance(model.events[name].law, bool) for name in group.names)
            if group.model != "beta" or not is_set:
                message = "detected is a second β factor, for a beta group of channels"
                findings.error(message, group.place, "remove it, or make the members channel(…)")
    return by_channel, modes
