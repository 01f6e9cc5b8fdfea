"""Whether and how often a tree changes between false and true."""

from collections.abc import Hashable, Mapping

from faulttree.analysis.tree import Tree
from faulttree.bdd.logic import FALSE, TRUE, Logic
from faulttree.errors import TooLargeError

_MOST_SUSPECTS = 200
_MOST_NODES = 200_000


def crossing(tree: Tree, before: Mapping[Hashable, bool], after: Mapping[Hashable, bool]) -> Tree:
    """True when the other variables are such that this change makes the root true."""
    logic = Logic()
    was, becomes = (
        logic.copy_from(
            tree.logic,
            [tree.root],
            {tree.variables[key]: TRUE if state else FALSE for key, state in states.items()},
        )[0]
        for states in (before, after)
    )
    return Tree(logic, [logic.all_of([was ^ 1, becomes])], tree.laws, tree.compiler)


def can_clear(tree: Tree) -> bool:
    """False only where it is proved that the root, once true, stays so."""
    if any(tree.laws[key].clears for key in tree.timed):
        return True
    suspects = [key for key in tree.timed if key in tree.negated]
    try:
        return len(suspects) > _MOST_SUSPECTS or any(
            crossing(tree, {key: True}, {key: False}).compile(_MOST_NODES).roots[0] != FALSE
            for key in suspects
        )
    except TooLargeError:
        return True
