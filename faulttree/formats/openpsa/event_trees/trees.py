"""Reads initiating events, and event trees with their sequences, branches and forks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from faulttree.errors import Findings
from faulttree.formats.fragment import Fragment
from faulttree.formats.openpsa import vocabulary
from faulttree.formats.openpsa.event_trees.consequences import end_states
from faulttree.formats.openpsa.event_trees.instructions import (
    INSTRUCTIONS,
    InstructionReader,
    missing,
)
from faulttree.formats.openpsa.event_trees.layer import Layer, inner_first
from faulttree.formats.openpsa.event_trees.path_values import PathValues
from faulttree.formats.openpsa.site import Site
from faulttree.graphs import post_order
from faulttree.model.definitions import Initiator
from faulttree.model.event_trees import (
    TEST_INITIATOR,
    Block,
    Branch,
    Collect,
    Ending,
    EventTree,
    ForkTree,
    If,
    Instruction,
    Unsupported,
)
from faulttree.model.expressions import Call, Name
from faulttree.text import listed

_ENDS = ("fork", "sequence", "branch")
Key = tuple[str, str]  # a tree, and a sequence that it defines


def add_event_trees(sites: Sequence[Site], fragments: Sequence[Fragment], found: Findings) -> None:
    """Reads the event-tree definitions of all files together, into the first fragment."""
    layer = Layer(sites, found)
    found.raise_errors()
    _TreeReader(layer, fragments).add_to(fragments[0])


class _TreeReader:
    def __init__(self, layer: Layer, fragments: Sequence[Fragment]) -> None:
        self._layer, self._fragments = layer, fragments
        self._trees = layer.defined("event-tree")
        self._names = {*self._trees, *(t.name for part in fragments for t in part.event_trees)}
        self._values = PathValues(fragments, layer)
        self._steps = InstructionReader(layer, self._values, self._names)
        self._starters = self._initiators_by_tree()
        self._sequences = {
            (tree, name): site
            for tree in self._trees
            for name, site in layer.defined("sequence", tree).items()
        }
        self._owners: dict[str, list[str]] = defaultdict(list)  # the trees that define a sequence
        for tree, name in self._sequences:
            self._owners[name].append(tree)
        self._links = {key: self._steps.links(site) for key, site in self._sequences.items()}
        self._blocks = {k: self._steps.block(s.children()) for k, s in self._sequences.items()}
        self._endings = self._named_endings()

    def add_to(self, first: Fragment) -> None:
        for part in self._fragments:  # an initiating event may start a tree of another format
            part.event_trees[:] = map(self._with_starters, part.event_trees)
        initiators = self._layer.defined("initiating-event")
        first.initiators += map(self._initiator, initiators.values())
        for site in self._trees.values():
            with self._layer.findings.collecting():
                first.event_trees.append(self._tree(site))
        for name in (name for name in self._starters if name not in self._names):
            step = missing("event tree", name, self._names)
            start = Branch(Block([step]), ending=Ending(name))
            first.event_trees.append(ForkTree(name, start, {}, self._starters[name]))
        if initiators and not any(part.event_trees for part in self._fragments):
            message = f"no event tree follows {listed(list(initiators))}"
            self._layer.findings.warn(message, next(iter(initiators.values())).place)

    def _with_starters(self, tree: EventTree | ForkTree) -> EventTree | ForkTree:
        own = [
            name for name in self._starters.get(Name(tree.name), ()) if name not in tree.initiators
        ]
        for site in (self._layer.defined("initiating-event")[name] for name in own):
            if self._opening(site):
                raise site.error("its instructions need an event tree that is in Open-PSA too")
        return replace(tree, initiators=[*tree.initiators, *own])

    def _initiators_by_tree(self) -> dict[Name, list[str]]:
        layer, tree_of = self._layer, dict[str, Name]()
        starting = [(site, [name]) for name, site in layer.defined("initiating-event").items()]
        for name, members in layer.members("initiating-event").items():
            starting.append((layer.defined("initiating-event-group")[name], members))
        found: dict[Name, list[str]] = defaultdict(list)
        for site, names in starting:
            for name in names if site.element.has("event-tree") else ():
                tree = site.attribute("event-tree")
                if name not in tree_of:
                    found[tree_of.setdefault(name, tree)].append(name)
                elif tree_of[name] != tree:
                    message = f"{name} would start both {tree_of[name]} and {tree}"
                    raise site.error(message, "give an initiating event one tree only")
        return dict(found)

    def _initiator(self, site: Site) -> Initiator:
        rates = [site.expressions.read(p.element) for p in site.children() if p.kind == "parameter"]
        if name := site.element.attributes().get(vocabulary.FREQUENCY, "").strip():
            rates.append(site.expressions.parameter(name, site.place))
        if len(set(rates)) > 1:
            raise site.error(f"{site.name} has several frequencies", "keep one")
        for rate in rates:
            self._values.refuse_test(rate)
        return Initiator(site.name, next(iter(rates), None), site.element.label(), place=site.place)

    def _opening(self, site: Site) -> list[Instruction]:
        """An initiating event's own instructions, which run as its tree starts."""
        steps: list[Instruction] = []
        for part in site.children():
            if part.kind in ("gate", "basic-event"):
                steps.append(Collect(part.formula(part.element), part.place))
            elif part.kind in ("consequence", "consequence-group"):
                why = "a consequence as an initiating event is not supported (link the trees)"
                steps.append(Unsupported(why, part.place))
            elif part.kind != "parameter":
                steps += self._steps.without_links([part])
        test = Call(TEST_INITIATOR, [site.name], place=site.place)
        return [If(test, Block(steps), place=site.place)] if steps else []

    def _key(self, tree: str, use: Site) -> Key:
        """A tree's own sequence comes first; but, as in SCRAM, it may end in another tree's."""
        owners = self._owners.get(use.name, [])
        if len(owners) == 1:
            return owners[0], use.name
        self._layer.find("sequence", use.name, tree)
        return tree, use.name

    def _named_endings(self) -> dict[Key, Ending]:
        """Linked trees may each define a sequence of one name. The tree then tells them apart."""
        linked = set[str]().union(*self._links.values())
        states = end_states(self._layer, self._reached()) if self._has_consequences else {}
        found = {}
        for (tree, name), site in self._sequences.items():
            stated, owners = site.element.attributes(), self._owners[name]
            is_shared = len(owners) > 1 and not linked.isdisjoint(owners)
            own = stated.get(vocabulary.SEQUENCE) or (f"{tree}.{name}" if is_shared else name)
            state = stated.get(vocabulary.END_STATE) or states.get(name)
            if state and states.get(name, state) != state:
                message = f"{name} ends in both {state} and {states[name]}"
                raise site.error(message, f"remove its {vocabulary.END_STATE}, or the consequence")
            found[tree, name] = Ending(own, state, site.element.label())
        taken = {ending.sequence for ending in found.values()}
        return {
            key: end._replace(end_state=f"{end.end_state}_state") if end.end_state in taken else end
            for key, end in found.items()
        }

    @property
    def _has_consequences(self) -> bool:
        return bool(self._layer.defined("consequence") or self._layer.defined("consequence-group"))

    def _reached(self) -> dict[str, set[str]]:
        """For each sequence, the initiators that can end in it."""
        uses: dict[str, list[Key]] = defaultdict(list)
        for tree, site in self._trees.items():
            uses[tree] = [self._key(tree, use) for use in site.within("sequence")]
        found: dict[str, set[str]] = {name: set() for name in self._owners}
        for first, initiators in self._starters.items():
            start: list[str] = [first]
            for tree in post_order(start, lambda t: [n for k in uses[t] for n in self._links[k]]):
                for key in (key for key in uses[tree] if not self._links[key]):
                    found[key[1]].update(initiators)
        return found

    def _tree(self, site: Site) -> ForkTree:
        layer, name, named = self._layer, site.name, dict[str, Branch]()
        for own, branch in inner_first(layer.defined("branch", name), "branch").items():
            named[own] = replace(self._branch(branch, name, named), name=own)
        starts = [part for part in site.children() if part.kind == "initial-state"]
        if len(starts) > 1:
            raise starts[1].error(f"{name} has two <initial-state>s", "keep one")
        if starts:
            start = self._branch(starts[0], name, named)
        else:
            step = Unsupported(f"{name} has no <initial-state>", site.place)
            start = Branch(Block([step]), ending=Ending(name))
        initiators = self._starters.get(name, [])
        known = layer.defined("initiating-event")
        if opening := [step for one in initiators for step in self._opening(known[one])]:
            start = replace(start, instructions=Block([*opening, *start.instructions.instructions]))
        headings = {
            n: s.element.label() for n, s in layer.defined("functional-event", name).items()
        }
        return ForkTree(name, start, headings, initiators, site.element.label(), site.place)

    def _branch(self, site: Site, tree: str, named: dict[str, Branch]) -> Branch:
        parts = site.children()
        for part in parts:
            if part.kind not in (*INSTRUCTIONS, *_ENDS):
                raise site.document.unknown(part.element, (*INSTRUCTIONS, *_ENDS))
        if not parts or [part for part in parts if part.kind in _ENDS] != parts[-1:]:
            message = f"<{site.kind}> must end in one <fork>, <sequence> or <branch>"
            raise site.error(message, "put its instructions first, and one of these last")
        steps, end = self._steps.without_links(parts[:-1]), parts[-1]
        if end.kind == "fork":
            heading, paths = end.attribute("functional-event"), self._paths(end, tree, named)
            self._layer.find("functional-event", heading, tree)
            return Branch(Block(steps), heading, paths, place=end.place)
        if inner := end.children():
            raise site.document.unknown(inner[0].element, ["nothing"])
        if end.kind == "branch":
            self._layer.find("branch", end.name, tree)
            return Branch(Block(steps), jump=named[end.name], place=end.place)
        key = self._key(tree, end)
        steps += self._blocks[key].instructions
        return Branch(Block(steps), ending=self._endings[key], place=end.place)

    def _paths(self, fork: Site, tree: str, named: dict[str, Branch]) -> list[tuple[str, Branch]]:
        paths: dict[str, Branch] = {}
        for path in fork.children():
            if path.kind != "path":
                raise fork.document.unknown(path.element, ["path"])
            if (state := path.attribute("state")) in paths:
                raise path.error(f"this fork has two paths for the state {state}", "rename one")
            paths[state] = self._branch(path, tree, named)
        if not paths:
            raise fork.error("this fork has no path", 'add <path state="…">')
        return list(paths.items())
