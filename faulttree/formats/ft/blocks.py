"""Builds the statements that hold a block of lines."""

from faulttree.errors import ModelError
from faulttree.formats.ft.statements import StatementBuilder
from faulttree.formats.ft.terms import Parts
from faulttree.model.definitions import Gate
from faulttree.model.expressions import Name
from faulttree.model.formulas import Input, Link, Network


class BlockBuilder(StatementBuilder):
    def network(self, parts: Parts) -> None:
        name, label, source, target, *lines = parts
        place = self._place(name)
        links = [line for line in lines if isinstance(line, Link)]
        nodes = [line for line in lines if not isinstance(line, Link)]
        formula = Network(self._name(source), self._name(target), links, nodes, place=place)
        gate = Gate(str(self._name(name)), formula, self._string(label), place=place)
        self.fragment.definitions.append(gate)

    def link(self, parts: Parts) -> Link:
        start, arrow, end, formula = parts
        return Link(self._name(start), self._name(end), formula, one_way=arrow == "->")

    def failing_node(self, parts: Parts) -> tuple[Name, Input]:
        word, node, formula = parts
        if word.lower() != "node":
            fix = "write a -- b : X for a link, or node a : X for a node that fails"
            raise ModelError("this is neither a link nor a node", self._place(word), fix)
        return self._name(node), formula
