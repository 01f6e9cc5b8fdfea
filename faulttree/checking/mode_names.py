"""The names and labels of a channel's modes of failure: `S.DU`, `S.DD` and `S.DN`."""

from collections.abc import Iterable, Mapping

from faulttree.laws.repaired.modes import DETECTED, MISSED, UNDETECTED
from faulttree.model.definitions import Definition, Event, House
from faulttree.model.expressions import Call, Expression

_MEANINGS = {
    UNDETECTED: "dangerous, undetected",
    DETECTED: "dangerous, detected",
    MISSED: "dangerous, missed by tests",
}
MODES = tuple(_MEANINGS)


def mode_label(whole_label: str, mode: str) -> str:
    return ": ".join(filter(None, [whole_label, _MEANINGS[mode]]))


def modes_of(law: Expression | None) -> list[str]:
    """By the arguments that are written, so that the logic does not depend on their values."""
    if not (isinstance(law, Call) and law.function == "channel"):
        return []
    has = {DETECTED: {"dd", "dc"} & law.named.keys(), MISSED: "coverage" in law.named}
    return [UNDETECTED, *(mode for mode in has if has[mode])]


def channel_of(name: str, definitions: Mapping[str, Definition]) -> Event | None:
    """The channel of which this names a mode."""
    whole, _, mode = str(name).rpartition(".")
    known = definitions.get(whole)
    return known if isinstance(known, Event) and mode in modes_of(known.law) else None


def set_modes(channel: Event, definitions: Mapping[str, Definition]) -> dict[str, bool]:
    """Its modes that are set to true or false, each by a house event of the mode's name."""
    found = {mode: definitions.get(f"{channel.name}.{mode}") for mode in modes_of(channel.law)}
    return {mode: known.state for mode, known in found.items() if isinstance(known, House)}


def lacking_mode(name: str, definitions: Mapping[str, Definition]) -> str | None:
    """Advice on an undefined name that looks like a mode of an event."""
    whole, _, mode = str(name).rpartition(".")
    known = definitions.get(whole)
    if mode not in _MEANINGS or not isinstance(known, Event):
        return None
    if modes_of(known.law):
        return f"give the channel {whole} {'a coverage' if mode == MISSED else 'a dd or a dc'}"
    return f"only a channel has modes, and {whole} is no channel, or is set to something else"


def named_modes(names: Iterable[str], definitions: Mapping[str, Definition]) -> dict[str, Event]:
    """An event for each mode among these names. Its law comes from its channel's."""
    return {
        str(name): Event(
            str(name), label=mode_label(channel.label, name.rpartition(".")[2]), place=channel.place
        )
        for name in names
        if name not in definitions and (channel := channel_of(name, definitions))
    }
