"""Reads Storm's JSON, by turning each node into the Galileo statement that means the same."""

import re
from collections import Counter

from faulttree.errors import Findings, ModelError
from faulttree.formats.decoding import decode
from faulttree.formats.fragment import Fragment
from faulttree.formats.galileo import events, json_values
from faulttree.formats.galileo.json_values import Array, Object, Value
from faulttree.formats.galileo.reader import fragment_of, no_such_gate
from faulttree.formats.galileo.syntax import Item, Statement
from faulttree.model.expressions import Name
from faulttree.text import listed, shortened

_GATES = ("and", "or", "vot", "pand", "por", "spare", "seq", "mutex", "fdep", "pdep")
_EVENTS = ("be", "be_exp")
# The keys that each distribution needs, with Galileo's word for each.
_DISTRIBUTIONS = {
    "exponential": {"rate": "lambda"},
    "erlang": {"rate": "lambda", "phases": "phases"},
    "weibull": {"shape": "shape", "rate": "rate"},
    "lognormal": {"mean": "mean", "stddev": "stddev"},
    "probability": {"prob": "prob"},
    "const": {},
}
# Keys for Storm's editor and its search of states. None changes a result.
_COSMETIC = ("label", "parent", "relevant", "position", "group", "classes")


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    source = decode(name, data, findings)
    tree = json_values.parse(source)
    if not (isinstance(tree, Object) and isinstance(nodes := tree.get("nodes"), Array)):
        message = 'this JSON is no fault tree: Storm\'s format has "toplevel" and a list of "nodes"'
        raise ModelError(message, tree.place)
    errors_before = len(findings.errors)
    statements = _Reader(nodes, findings).statements(tree)
    if len(findings.errors) > errors_before:
        findings.raise_errors()
    return fragment_of(source, statements, findings)


def _scalar(value: Value, what: str) -> Name:
    if not isinstance(value, Name):
        raise ModelError(f"{what} must be one word or number", value.place)
    return value


def _take(data: Object, key: str) -> Name:
    """Removes the key, so that those left at the end are the ones that nothing has read."""
    if key not in data:
        raise ModelError(f'"{key}" is missing here', data.place, f'add "{key}": …')
    return _scalar(data.pop(key), key)


def _flag(data: Object, key: str, default: bool | None = None) -> bool:
    if key not in data and default is not None:
        return default
    if (value := _take(data, key)).lower() not in ("true", "false"):
        raise ModelError(f"{key} must be true or false", value.place)
    return value.lower() == "true"


def _data(node: Value) -> Object:
    if not (isinstance(node, Object) and isinstance(data := node.get("data"), Object)):
        fix = 'write a node as {"data": {"id": …, "name": …, "type": …}}'
        raise ModelError('this node has no "data"', node.place, fix)
    return data


def _name(value: Value) -> Name:
    if re.search(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", name := _scalar(value, "a name")):
        raise ModelError("a name cannot hold a line break or a control character", name.place)
    return name


def _parameters(tree: Object) -> list[Name]:
    """A list of names or, in older files, the keys of an object."""
    written = tree.pop("parameters", Array())
    if isinstance(written, Object):
        return [_name(Name(key, value.place)) for key, value in written.items()]
    if isinstance(written, Array):
        return [*map(_name, written)]
    if written != "null":
        raise ModelError("parameters must be a list of names", written.place)
    return []


class _Reader:
    def __init__(self, nodes: Array, findings: Findings) -> None:
        self._findings = findings
        self._nodes: dict[str, tuple[Name, Object]] = {}  # by id
        self._ignored = set(_COSMETIC)
        for data in map(_data, nodes):
            identity, name = _name(_take(data, "id")), _name(_take(data, "name"))
            if identity in self._nodes:
                first = self._nodes[identity][1].place
                message = f"the id {shortened(identity)} is also that of the node at {first}"
                raise ModelError(message, identity.place, "give each node an id of its own")
            if data.get("type") != "compound":  # a frame that the editor draws round nodes
                self._nodes[identity] = name, data
        self._tell_names_apart()

    def _tell_names_apart(self) -> None:
        """Nodes are known by id, so two of one name are two things."""
        uses = Counter(name for name, _ in self._nodes.values())
        for name in (name for name, count in uses.items() if name and count > 1):
            message = f"{uses[name]} separate nodes are named {shortened(name)}; each gets its id"
            self._findings.warn(message, name.place, "if they are one thing, keep one node")
        for identity, (name, data) in self._nodes.items():
            if name and uses[name] > 1:
                self._nodes[identity] = Name(f"{name}_{identity}", name.place), data

    def statements(self, tree: Object) -> list[Statement]:
        found = [Statement("toplevel", self._named(_take(tree, "toplevel")), [])]
        found += [Statement("param", name, []) for name in _parameters(tree)]
        del tree["nodes"]
        self._warn_of_unread(tree)
        for name, data in self._nodes.values():
            with self._findings.collecting():
                found.append(Statement("element", name, self._items(data)))
                self._warn_of_unread(data)
        return found

    def _named(self, reference: Value) -> Name:
        if (identity := _scalar(reference, "an id")) not in self._nodes:
            message = f"no gate or event has the id {shortened(identity)}"
            raise ModelError(message, identity.place, 'give the "id" of a node, not its name')
        return Name(self._nodes[identity][0], identity.place)

    def _items(self, data: Object) -> list[Item]:
        written, children = _take(data, "type"), data.pop("children", Array())
        if not isinstance(children, Array):
            raise ModelError("children must be a list of ids", children.place)
        if (kind := written.strip().lower()) in _EVENTS:
            if children:
                raise ModelError("a basic event has no children", children.place)
            return _attributes(kind, data)
        if kind not in _GATES:
            raise no_such_gate(written, written.place, [*_GATES, "be"])
        return [_gate_word(Name(kind, written.place), data), *map(self._named, children)]

    def _warn_of_unread(self, data: Object) -> None:
        for key, value in data.items():
            if key not in self._ignored:
                self._ignored.add(key)
                message = f'"{shortened(key)}" is ignored here and wherever else it does not apply'
                self._findings.warn(message, value.place)


def _gate_word(kind: Name, data: Object) -> Item:
    if kind == "pdep":
        is_old_form = "prob" in data and "probability" not in data
        return kind, _take(data, "prob" if is_old_form else "probability")
    if kind == "vot":
        votes = _take(data, "voting")
        if not (whole := re.fullmatch(r"([0-9]{1,9})(\.0*)?", votes)):
            raise ModelError("voting must be the number of children that must fail", votes.place)
        return Name(f"vot{whole[1]}", votes.place)
    if kind in ("pand", "por") and not _flag(data, "inclusive", True):
        return Name(f"{kind}-excl", kind.place)
    return kind


def _attributes(kind: str, data: Object) -> list[Item]:
    transient = data.get("transient", data)
    if _flag(data, "transient", False):
        message = "a transient failure, which vanishes unless it fails the top, is not supported"
        raise ModelError(message, transient.place)
    written = _take(data, "distribution") if "distribution" in data else Name("exp")
    law = "exponential" if written.lower() == "exp" else written.lower()
    if law not in (known := ["exponential"] if kind == "be_exp" else list(_DISTRIBUTIONS)):
        message = f"a node of type {kind} has no distribution {shortened(written)}"
        raise ModelError(message, written.place, f"the choices are {listed(known, most=9)}")
    keys = _DISTRIBUTIONS[law] | {key: key for key in events.MODIFIERS if key in data}
    values = {word: _take(data, key) for key, word in keys.items()}
    if law == "const":
        values["prob"] = Name(str(int(_flag(data, "failed"))), data.place)
    return [(Name(word, value.place), value) for word, value in values.items()]
