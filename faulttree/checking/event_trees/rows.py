"""Checks that the rows of an event tree form one tree, and turns them into forks."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field

from faulttree.errors import ModelError
from faulttree.model.event_trees import (
    Block,
    Branch,
    Collect,
    Ending,
    EventTree,
    ForkTree,
    Instruction,
    Row,
    SetHouse,
    Transfer,
)
from faulttree.model.expressions import place_of
from faulttree.model.formulas import Formula
from faulttree.model.notation import path_text

STATES = {False: "success", True: "failure"}  # by whether the heading has occurred


@dataclass(eq=False)
class _Node:
    """The point that the first `depth` steps of `row` lead to. `row` is the first to get there."""

    row: Row
    depth: int
    onward: dict[bool, "_Node"] = field(default_factory=dict)

    @property
    def heading(self) -> str | None:
        return self.row.path[self.depth][0] if self.depth < len(self.row.path) else None


def forks_of(tree: EventTree, tree_names: Container[str], label: Callable[[str], str]) -> ForkTree:
    """Raises where two rows clash or a path has no row."""
    nodes, made = _merged(tree), dict[_Node, Branch]()
    for node in reversed(nodes):
        row, instructions = node.row, list[Instruction]()
        if node.depth == 0:
            settings = tree.houses.items()
            instructions += (SetHouse(*pair, place_of(pair[0], tree.place)) for pair in settings)
        else:
            name, has_occurred = row.path[node.depth - 1]
            formula = name if has_occurred else Formula("not", [name])
            instructions.append(Collect(formula, row.place))
        is_transfer = node.heading is None and row.end in tree_names
        if row.end and is_transfer:
            instructions.append(Transfer(row.end, place_of(row.end, row.place)))
        paths = [(STATES[state], made[node.onward[state]]) for state in sorted(node.onward)]
        ending = Ending(f"{tree.name}.{row.name}", None if is_transfer else row.end, row.label)
        made[node] = Branch(
            Block(instructions), node.heading, paths, None, None if paths else ending, "", row.place
        )
    headings = {name: label(name) for name in _columns(nodes)}
    return ForkTree(tree.name, made[nodes[0]], headings, tree.initiators, tree.label, tree.place)


def _merged(tree: EventTree) -> list[_Node]:
    """Rows share a node for as long as they agree. Each node comes before those that follow it."""
    if not tree.rows:
        raise ModelError(f"{tree.name} has no rows", tree.place, "add some, as in S1 : not A -> Ok")
    nodes, names = [_Node(tree.rows[0], 0)], set[str]()
    for row in tree.rows:
        if row.name in names:
            raise ModelError(f"{tree.name} has two rows named {row.name}", row.place, "rename one")
        names.add(row.name)
        node = nodes[0]
        for heading, has_occurred in row.path:
            if node.heading != heading:
                raise _clash(node, row)
            if has_occurred not in node.onward:
                nodes.append(_Node(row, node.depth + 1))
                node.onward[has_occurred] = nodes[-1]
            node = node.onward[has_occurred]
        if node.row is not row:
            raise _clash(node, row)
    for node in nodes:
        if node.heading and len(node.onward) < 2:
            missing = path_text(
                [*node.row.path[: node.depth], (node.heading, False in node.onward)]
            )
            message = f"{tree.name} has no row for the path {missing}"
            raise ModelError(message, node.row.place, f"add one: Name : {missing} -> EndState")
    return nodes


def _clash(node: _Node, row: Row) -> ModelError:
    both, shared = f"the rows {node.row.name} and {row.name}", path_text(row.path[: node.depth])
    other = _Node(row, node.depth).heading
    if node.heading and other:
        where = f"after {shared}" if shared else "at the start"
        message = (
            f"{both} clash: {where}, one asks about {node.heading} and the other about {other}"
        )
        return ModelError(message, row.place, "go on with the same heading in both")
    rest = node.heading or other
    fix = f"end the shorter one with {rest} or with not {rest}" if rest else "remove or change one"
    return ModelError(f"{both} overlap: both cover the path {shared}", row.place, fix)


def _columns(nodes: list[_Node]) -> list[str]:
    """The headings, each to the right of the furthest step at which any row asks about it."""
    depths: dict[str, int] = {}
    for node in nodes:
        if node.heading:
            depths[node.heading] = max(depths.get(node.heading, 0), node.depth)
    return sorted(depths, key=depths.__getitem__)
