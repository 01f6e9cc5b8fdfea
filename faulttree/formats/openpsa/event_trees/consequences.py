"""Open-PSA's consequences, as end states.

A consequence is one sequence after one initiating event, and groups of them may overlap. An end
state is simpler: a sequence has one at most, whichever initiator it follows.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

from faulttree.formats.openpsa.event_trees.layer import Layer
from faulttree.formats.openpsa.site import Site
from faulttree.text import did_you_mean, listed

Pair = tuple[str, str]  # an initiator, and the name of a sequence


def end_states(layer: Layer, reached: Mapping[str, Collection[str]]) -> dict[str, str]:
    """By sequence: the outermost group that holds it, or else its consequence.

    `reached` holds the initiators after which each sequence can be the end. An end state that would
    lack any of its consequences is left out whole, since its frequency would be too low.
    """
    pairs = {
        name: _pair(layer, site, reached) for name, site in layer.defined("consequence").items()
    }
    members, groups = layer.members("consequence"), layer.defined("consequence-group")
    inner = {part.name for site in groups.values() for part in site.within("consequence-group")}
    grouped = {name for own in members.values() for name in own}
    wanted = [(groups[n], {pairs[c] for c in own}) for n, own in members.items() if n not in inner]
    wanted += [(layer.defined("consequence")[n], {pairs[n]}) for n in pairs if n not in grouped]
    claims: dict[str, list[str]] = defaultdict(list)
    for site, own in wanted:
        for sequence in {sequence for _, sequence in own}:
            claims[sequence].append(site.name)
    found: dict[str, str] = {}
    for site, own in wanted:
        if why := _obstacle(own, claims, reached):
            layer.findings.warn(f"{site.name} is not given as an end state: {why}", site.place)
        else:
            found |= {sequence: site.name for _, sequence in own}
    if inner:
        message = f"only outermost groups are end states, and not {listed(sorted(inner))}"
        layer.findings.note(message, groups[min(inner)].place)
    return found


def _pair(layer: Layer, site: Site, sequences: Collection[str]) -> Pair:
    parts = site.children()
    if [part.kind for part in parts] != ["initiating-event", "sequence"]:
        raise site.error("a consequence holds an <initiating-event> and then a <sequence>")
    layer.find("initiating-event", parts[0].name)
    if (name := parts[1].name) not in sequences:
        raise parts[1].error(f"there is no sequence named {name}", did_you_mean(name, sequences))
    return parts[0].name, name


def _obstacle(
    own: set[Pair], claims: Mapping[str, list[str]], reached: Mapping[str, Collection[str]]
) -> str | None:
    for initiator, sequence in sorted(own):
        if initiator not in reached[sequence]:
            return f"{initiator} does not always end where it reaches {sequence}, or never does"
        if len(claims[sequence]) > 1:
            return f"{sequence} belongs to {listed(claims[sequence])}"
        if others := sorted(one for one in reached[sequence] if (one, sequence) not in own):
            return f"it holds {sequence} after {initiator}, but not after {listed(others)}"
    return None
