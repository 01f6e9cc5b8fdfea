"""The definitions of the event-tree layer in all files, by kind and by name."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from faulttree.errors import Findings, ModelError
from faulttree.formats.openpsa.site import Site
from faulttree.graphs import post_order
from faulttree.model.expressions import Name, place_of
from faulttree.text import did_you_mean

_LOCAL = ("define-functional-event", "define-sequence", "define-branch")
Table = dict[str, Site]


class Layer:
    """Each kind of definition has its own set of names."""

    def __init__(self, sites: Iterable[Site], findings: Findings) -> None:
        self.findings = findings
        self._tables: dict[tuple[str, str], Table] = defaultdict(dict)
        for site in sites:
            with findings.collecting():
                self._add(site, "")

    def _add(self, site: Site, tree: str) -> None:
        first = self._tables[site.kind, tree].setdefault(site.name, site)
        if first is not site:
            message = f"{site.name} is defined twice, first at {first.place}"
            raise site.error(message, "remove or rename one of them")
        for part in site.children() if site.kind == "define-event-tree" else ():
            if part.kind in _LOCAL:
                self._add(part, site.name)
            elif part.kind.startswith(("define-initiating-event", "define-rule", "define-conseq")):
                self._add(part, "")
            elif part.kind != "initial-state":
                raise site.document.unknown(part.element, [*_LOCAL, "initial-state"])

    def defined(self, kind: str, tree: str = "") -> Table:
        """The model's definitions of a kind such as `rule`, or a tree's own, such as `branch`."""
        return self._tables[f"define-{kind}", tree]

    def find(self, kind: str, name: Name, tree: str = "") -> Site:
        table = self.defined(kind, tree)
        if name not in table:
            message = f"{f'{tree} has' if tree else 'there is'} no {kind} named {name}"
            fix = did_you_mean(name, table) or f'add <define-{kind} name="{name}">'
            raise ModelError(message, name.place, fix)
        return table[name]

    def members(self, kind: str) -> dict[str, list[str]]:
        """What each group of this kind holds, through any depth of subgroups."""
        group, found = f"{kind}-group", dict[str, list[str]]()
        for name, site in inner_first(self.defined(group), group).items():
            own: list[str] = []
            for part in site.children():
                if part.kind not in (kind, group):
                    raise site.document.unknown(part.element, [kind, group])
                self.find(part.kind, part.name)
                own += found[part.name] if part.kind == group else [part.name]
            found[name] = list(dict.fromkeys(own))
        return found


def inner_first(table: Mapping[str, Site], kind: str) -> Table:
    """Each definition after those that it names in an element of this kind."""

    def used(name: str) -> list[str]:
        return [use.name for use in table[name].within(kind) if use.name in table]

    return {name: table[name] for name in post_order(table, used, refuse_cycle(kind))}


def refuse_cycle(kind: str) -> Callable[[list[str]], None]:
    def refuse(path: list[str]) -> None:
        shown = path if len(path) <= 20 else [*path[:10], "…", *path[-9:]]
        message = f"the {kind} {path[0]} leads to itself, in the cycle {' -> '.join(shown)}"
        raise ModelError(message, place_of(path[-1]), "remove one of these references")

    return refuse
