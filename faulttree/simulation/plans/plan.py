"""A top event as plain data that can be simulated: parts, the gates over them, and their ties."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faulttree.graphs import post_order
from faulttree.simulation.plans.parts import Part

ORDERED = ("pand", "por")


class Node(NamedTuple):
    """By `kind`, the `detail` is:

    part: the part, which is true in its failed states; state: the part, and the states in which
    the node is true; atleast: k; network: the links, as (start, end, one way), from node 0 to
    node 1, each cut by its input. The kinds not, xor, spare, pand and por have none.
    """

    kind: str
    inputs: tuple[int, ...] = ()
    detail: Any = None


@dataclass
class Plan:
    """Each node comes after its inputs."""

    parts: list[Part] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    top: int = 0
    crews: list[tuple[int, list[int]]] = field(default_factory=list)  # how many, for which parts
    triggers: list[tuple[int, int]] = field(default_factory=list)  # a node, the part that it fails
    strikes: dict[int, list[int]] = field(default_factory=dict)  # the parts that each cause fails
    sequences: list[list[int]] = field(default_factory=list)  # of nodes
    exclusions: list[list[int]] = field(default_factory=list)
    snapshots: list[str] = field(default_factory=list)  # events known only at the time of analysis

    def of_kind(self, *kinds: str) -> list[int]:
        return [index for index, node in enumerate(self.nodes) if node.kind in kinds]

    def part_of(self, index: int) -> int | None:
        node = self.nodes[index]
        if node.kind not in ("part", "state"):
            return None
        return int(node.detail if node.kind == "part" else node.detail[0])

    def parts_under(self, roots: list[int]) -> list[int]:
        below = map(self.part_of, post_order(roots, lambda index: self.nodes[index].inputs))
        return list(dict.fromkeys(part for part in below if part is not None))

    @property
    def restricted(self) -> list[int]:
        return self.parts_under([n for group in self.sequences + self.exclusions for n in group])

    @property
    def shared_units(self) -> set[int]:
        units = [unit for gate in self.of_kind("spare") for unit in self.nodes[gate].inputs]
        return {unit for unit in units if units.count(unit) > 1}

    @property
    def order_matters(self) -> bool:
        """Whether it may matter which of two failures at one instant comes first."""
        kinds = self.of_kind("not", "xor", *ORDERED)
        return bool(kinds or self.shared_units or self.sequences or self.exclusions)

    @property
    def stays_failed(self) -> bool:
        """Whether the top event, once true, is sure to stay so."""
        left = any(state.failed and state.ends for part in self.parts for state in part.states)
        kinds = self.of_kind("not", "xor", "state")
        return not (kinds or left or any(part.clears for part in self.parts))
