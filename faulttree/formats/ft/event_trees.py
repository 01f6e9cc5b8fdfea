"""Builds `initiator` and `eventtree` statements."""

from faulttree.errors import ModelError
from faulttree.formats.ft.blocks import BlockBuilder
from faulttree.formats.ft.terms import Parts
from faulttree.model.definitions import Initiator
from faulttree.model.event_trees import EventTree, Row
from faulttree.model.expressions import Name


class EventTreeBuilder(BlockBuilder):
    def initiator(self, parts: Parts) -> None:
        names, label, frequency = parts
        self.fragment.initiators += [
            Initiator(str(name), frequency, self._string(label), place=name.place) for name in names
        ]

    def event_tree(self, parts: Parts) -> None:
        name, (_, label, initiators, houses, *rows) = self._name(parts[0]), parts
        label, place = self._string(label), name.place
        self.fragment.event_trees.append(
            EventTree(str(name), rows, initiators or (), label, houses=houses or {}, place=place)
        )

    def settings(self, parts: Parts) -> dict[str, bool]:
        found: dict[str, bool] = {}
        for name, word in zip(map(self._name, parts[::2]), parts[1::2]):
            if name in found:
                raise ModelError(f"{name} is set twice", name.place, "remove one")
            found[name] = self._truth(word)
        return found

    def step(self, parts: Parts) -> tuple[Name, bool]:
        return self._name(parts[1]), parts[0] is None

    def row(self, parts: Parts) -> Row:
        name, label, *path, arrow, end = parts
        if arrow:
            self._check_arrow(arrow)
        end = end and self._name(end)
        return Row(str(self._name(name)), path, end, self._string(label), place=self._place(name))
