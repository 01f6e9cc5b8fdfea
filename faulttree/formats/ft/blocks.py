"""Builds `network` and `markov` statements, which hold a block of lines in braces."""

from faulttree.errors import ModelError
from faulttree.formats.ft.statements import StatementBuilder
from faulttree.formats.ft.terms import Parts
from faulttree.model.definitions import Gate, Markov, Transition
from faulttree.model.expressions import Expression, Name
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

    def markov(self, parts: Parts) -> None:
        name, (_, label, step, *lines) = self._name(parts[0]), parts
        listed: dict[str, list[Name]] = {"start": [], "failed": []}
        for word, states in (line for line in lines if not isinstance(line, Transition)):
            listed[word] += states
        if len(listed["start"]) != 1:
            fix = "give it one line such as: start Working"
            raise ModelError(f"{name} needs exactly one start state", name.place, fix)
        moves = [line for line in lines if isinstance(line, Transition)]
        start, failed, label = listed["start"][0], listed["failed"], self._string(label)
        self.fragment.definitions.append(
            Markov(str(name), start, moves, failed, label, step=step, place=name.place)
        )

    def every(self, parts: Parts) -> Expression:
        step: Expression = parts[0]
        return step

    def transition(self, parts: Parts) -> Transition:
        self._check_arrow(parts[1])
        return Transition(self._name(parts[0]), self._name(parts[2]), parts[3])

    def states(self, parts: Parts) -> tuple[str, list[Name]]:
        if parts[0].lower() not in ("start", "failed"):
            fix = "write start S, or failed S, or a transition: A -> B : rate"
            raise ModelError(f"{parts[0]} does not start a line here", self._place(parts[0]), fix)
        return parts[0].lower(), self.names(parts[1:])
