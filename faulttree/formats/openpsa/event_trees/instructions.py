"""Reads the instructions along an event tree's paths, and the rules that group them."""

from collections.abc import Collection, Iterable

from faulttree import budget
from faulttree.formats.openpsa.event_trees.layer import Layer, inner_first
from faulttree.formats.openpsa.event_trees.path_values import PathValues
from faulttree.formats.openpsa.site import Site
from faulttree.model.event_trees import (
    Block,
    Collect,
    If,
    Instruction,
    Multiply,
    SetHouse,
    Transfer,
    Unsupported,
)
from faulttree.model.expressions import Name
from faulttree.text import choose_from, did_you_mean

_HONOURED = ("collect-formula", "collect-expression", "set-house-event", "if", "block", "rule")
_REDEFINING = ("set-gate", "set-basic-event", "set-parameter")
_DIRECTIONS = ("forward", "backward", "both")
INSTRUCTIONS = (*_HONOURED, "event-tree", *_REDEFINING)


def missing(kind: str, name: Name, known: Collection[str]) -> Unsupported:
    """It may be in a file that was not named, and the fault trees can do without it."""
    hint = did_you_mean(name, known) or "name its file too"
    return Unsupported(f"there is no {kind} named {name} ({hint})", name.place)


class InstructionReader:
    """`trees` names every event tree of the model."""

    def __init__(self, layer: Layer, values: PathValues, trees: Collection[str]) -> None:
        self._layer, self._values, self._trees = layer, values, trees
        self._rules: dict[str, Block] = {}
        self._links: dict[str, set[str]] = {}  # by rule
        for name, site in inner_first(layer.defined("rule"), "rule").items():
            self._rules[name] = self.block(site.children(), name)
            self._links[name] = self.links(site)

    def links(self, site: Site) -> set[str]:
        """The trees that these instructions may link to."""
        by_rules = (self._links.get(rule.name, ()) for rule in site.within("rule"))
        return {str(link.name) for link in site.within("event-tree")}.union(*by_rules)

    def without_links(self, sites: list[Site]) -> list[Instruction]:
        for site in filter(self.links, sites):
            message = "only the definition of a sequence can link to another event tree"
            raise site.error(message, "move the link into a <define-sequence>")
        return list(self.block(sites).instructions)

    def block(self, sites: Iterable[Site], name: str = "") -> Block:
        steps = []
        for site in sites:
            budget.check()
            with self._layer.findings.collecting():
                steps.append(self._instruction(site))
        return Block(steps, name)

    def _instruction(self, site: Site) -> Instruction:
        document, element, place = site.document, site.element, site.place
        match site.kind:
            case "collect-formula":
                return Collect(site.formula(document.only_child(element, "formula")), place)
            case "collect-expression":
                value = site.expressions.law(document.only_child(element, "expression"))
                return Multiply(self._values.written_out(value), place)
            case "set-house-event":
                return self._set_house(site)
            case "if":
                return self._if(site)
            case "block":
                return self.block(site.children())
            case "rule" | "event-tree" if parts := site.children():
                raise document.unknown(parts[0].element, ["nothing"])
            case "rule":
                return self._rules.get(site.name) or missing("rule", site.name, self._rules)
            case "event-tree" if site.name in self._trees:
                return Transfer(site.name, place)
            case "event-tree":
                return missing("event tree", site.name, self._trees)
            case kind if kind in _REDEFINING:
                why = f"<{kind}> is not supported (a house event can choose between definitions)"
                return Unsupported(why, place)
        raise document.unknown(element, INSTRUCTIONS)

    def _set_house(self, site: Site) -> Instruction:
        document, direction = site.document, site.element.get("direction", "forward").strip()
        if direction not in _DIRECTIONS:
            message = f"{direction[:40]} is no direction"
            raise site.error(message, choose_from(direction, _DIRECTIONS))
        if direction != "forward":
            why = f'direction="{direction}" is not supported (set the house event earlier instead)'
            return Unsupported(why, site.place)
        if (value := document.only_child(site.element, "constant")).tag not in ("constant", "bool"):
            raise document.unknown(value, ["constant"])
        name = Name(site.resolve(site.name), site.place)
        return SetHouse(name, document.truth(value), site.place)

    def _if(self, site: Site) -> If:
        parts = site.children()
        if len(parts) not in (2, 3):
            message = "<if> takes a test, an instruction, and perhaps another for otherwise"
            raise site.error(message, "put several instructions in a <block>")
        test = self._values.written_out(site.expressions.read(parts[0].element))
        return If(test, self.block(parts[1:2]), self.block(parts[2:]), site.place)
