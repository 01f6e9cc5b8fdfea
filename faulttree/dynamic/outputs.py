"""Finds the outputs of each dependent part: the formulas through which static logic sees it.

`spare(A, B) and B` has two, the gate and B. A part that absorbs the AND has just one.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from faulttree.dynamic import to_machine
from faulttree.dynamic.couplings import Coupling, Couplings
from faulttree.logic.graph import AND, ATLEAST, FALSE, ORDERED, TRUE, VARIABLE, Logic, mapped
from faulttree.logic.lowering import StateSet

_MOST_SEPARATE_OUTPUTS = 8


class Outputs:
    def __init__(
        self, couplings: Couplings, roots: Sequence[int], without: Collection[Coupling]
    ) -> None:
        self._couplings, self._roots, self._without = couplings, list(roots), without
        self._part_of = couplings.parts(couplings.scope(roots, without))

    def find(self, absorbs: bool) -> tuple[list[int], dict[int, list[int]]]:
        """The roots, regrouped where a part absorbs static gates, and the outputs by part."""
        couplings, roots = self._couplings, self._roots
        separate = self._outputs(roots, set())
        absorbed = {
            part
            for part, outputs in separate.items()
            if (absorbs or len(outputs) > _MOST_SEPARATE_OUTPUTS)
            and len(outputs) > 1
            and to_machine.why_no_chain(couplings, couplings.scope(outputs, self._without)) is None
        }
        if not absorbed:
            return roots, separate
        roots = self._regrouped(roots, absorbed)
        return roots, self._outputs(roots, absorbed)

    def _owners(self, roots: list[int], absorbed: set[int]) -> dict[int, int]:
        """The part of each node that lies wholly within one."""
        logic, owners = self._couplings.logic, dict[int, int]()
        for index in logic.cone(roots):
            node = logic.nodes[index]
            if node.op == VARIABLE or node.op in ORDERED:
                for name in self._couplings.components([2 * index])[:1] or ("",):
                    if name in self._part_of or node.op in ORDERED:
                        owners[index] = self._part_of.get(name, -index)
            elif len(parts := {owners.get(n >> 1) for n in node.inputs}) == 1 and parts <= absorbed:
                owners[index] = owners[node.inputs[0] >> 1]
        return owners

    def _outputs(self, roots: list[int], absorbed: set[int]) -> dict[int, list[int]]:
        """The outputs by part, each signed so that it is false while everything works."""
        logic, owners = self._couplings.logic, self._owners(roots, absorbed)
        found = defaultdict(list)
        for index in logic.cone(roots, stop=owners):
            if index in owners:
                found[owners[index]].append(2 * index + self._holds_at_start(index))
        return found

    def _holds_at_start(self, index: int) -> bool:
        logic = self._couplings.logic
        leaves = {
            i: TRUE
            if isinstance(node.detail, StateSet) and 0 in node.detail.states and i != index
            else FALSE
            for i in logic.cone([2 * index])
            if (node := logic.nodes[i]).op == VARIABLE or node.op in ORDERED
        }
        return Logic().copy_from(logic, [2 * index], leaves) == [TRUE]

    def _regrouped(self, roots: list[int], absorbed: set[int]) -> list[int]:
        """Groups inputs by part, as only their count matters: A and X and B → (A and B) and X."""
        logic, owners = self._couplings.logic, self._owners(roots, absorbed)
        image = {index: 2 * index for index in owners}
        for index in logic.cone(roots, stop=owners):
            node, groups = logic.nodes[index], defaultdict(list)
            if index in owners:
                continue
            for old, new in zip(node.inputs, mapped(image, node.inputs)):
                is_counted = node.op in (AND, ATLEAST) and owners.get(old >> 1) in absorbed
                groups[owners[old >> 1] if is_counted else None].append(new)
            inputs = groups.pop(None, [])
            for group in groups.values():
                size = len(group)
                counts = [size] if node.op == AND else range(1, min(size, node.detail) + 1)
                inputs += [logic.at_least(count, group) for count in counts]
            image[index] = logic.like(node, inputs)
        return mapped(image, roots)
