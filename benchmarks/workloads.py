"""Writes the models that the benchmarks run: altered public trees, and made-up ones."""

import random
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

THREE_EVENTS = "top T = (A or B) and (A or C)\nevent A, B, C = exponential(0.001)\nmission 100\n"


def _saved(root: Element, path: Path) -> Path:
    ElementTree.ElementTree(root).write(path, encoding="utf-8")
    return path


def plant(source: Path, folder: Path, keeps_switches: bool) -> Path:
    """Without its event tree; and perhaps with 0.001 for each probability of 0 or 1."""
    root = ElementTree.parse(source).getroot()
    _remove_event_trees(root)
    if not keeps_switches:
        _loosen_switches(root)
    return _saved(root, folder / f"{source.stem}-{keeps_switches}.xml")


def _remove_event_trees(root: Element) -> None:
    for element in [*root.iterfind("define-event-tree"), *root.iterfind("define-initiating-event")]:
        root.remove(element)


def _loosen_switches(root: Element) -> None:
    for number in root.iter("float"):
        if float(number.attrib["value"]) in (0, 1):
            number.set("value", "0.001")


def without_switches(source: Path, folder: Path) -> Path:
    """With its event tree, and 0.001 for each probability of 0 or 1."""
    root = ElementTree.parse(source).getroot()
    _loosen_switches(root)
    return _saved(root, folder / f"{source.stem}-loose.xml")


def as_plain_gates(source: Path, folder: Path) -> Path:
    """Each sequence as a top gate: the AND of what its path collects. Only forks are followed."""
    root = ElementTree.parse(source).getroot()
    ways: dict[str, list[list[Element]]] = {}
    pending = [(start, list[Element]()) for start in root.iter("initial-state")]
    while pending:
        branch, earlier = pending.pop()
        formulas = [*earlier, *branch.iterfind("collect-formula/*")]
        pending += [(path, formulas) for path in branch.iterfind("fork/path")]
        for sequence in branch.iterfind("sequence"):
            ways.setdefault(sequence.attrib["name"], []).append(formulas)
    _remove_event_trees(root)
    tree = SubElement(root, "define-fault-tree", name="Sequences")
    for name, paths in ways.items():
        gate = SubElement(tree, "define-gate", name=name)
        SubElement(SubElement(gate, "attributes"), "attribute", name="faulttree-top", value="true")
        either = SubElement(gate, "or")
        for formulas in paths:
            SubElement(either, "and").extend(formulas)
    return _saved(root, folder / f"{source.stem}-gates.xml")


def full_event_tree(source: Path, folder: Path, headings: int) -> Path:
    """A tree that asks about the plant's first headings on every path: 2^headings sequences."""
    root = ElementTree.parse(source).getroot()
    gates = [*dict.fromkeys(g.attrib["name"] for g in root.iterfind(".//collect-formula//gate"))]
    _remove_event_trees(root)
    SubElement(root, "define-initiating-event", {"name": "I", "event-tree": "Full"})
    tree, ends = SubElement(root, "define-event-tree", name="Full"), [Element("initial-state")]
    start = ends[0]
    for number, gate in enumerate(gates[:headings]):
        SubElement(tree, "define-functional-event", name=f"F{number}")
        forks = [SubElement(end, "fork", {"functional-event": f"F{number}"}) for end in ends]
        ends = [SubElement(fork, "path", state=s) for fork in forks for s in ("works", "fails")]
        for path in ends:
            holder = SubElement(path, "collect-formula")
            is_success = path.get("state") == "works"
            SubElement(SubElement(holder, "not") if is_success else holder, "gate", name=gate)
    for number, end in enumerate(ends):
        SubElement(tree, "define-sequence", name=f"S{number}")
        SubElement(end, "sequence", name=f"S{number}")
    tree.append(start)
    return _saved(root, folder / f"{source.stem}-{len(ends)}.xml")


def with_lifetimes(source: Path, folder: Path) -> Path:
    """Each event exponential, with about its probability after a year."""
    root = ElementTree.parse(source).getroot()
    for event in root.iter("define-basic-event"):
        for number in event.findall("float"):
            event.remove(number)
            law = SubElement(event, "exponential")
            SubElement(law, "float", value=repr(float(number.attrib["value"]) / 8760))
            SubElement(law, "system-mission-time")
    return _saved(root, folder / f"{source.stem}-timed.xml")


def shuffled(source: Path, folder: Path) -> Path:
    """The same tree, with its gates and each gate's inputs in another order."""
    root, generator = ElementTree.parse(source).getroot(), random.Random(1)
    for element in list(root.iter()):
        if element.tag in ("and", "or", "atleast", "define-fault-tree"):
            element[:] = generator.sample(list(element), len(element))
    return _saved(root, folder / f"{source.stem}-shuffled.xml")


def modular(events: int, folder: Path) -> tuple[Path, Path]:
    """As `.ft` and as XML: subsystems of five events, one repeated, under layers of gates."""
    gates: dict[str, tuple[str, list[str]]] = {}
    layer = [f"S{n}" for n in range(events // 5)]
    for n, name in enumerate(layer):
        a, b, c, d, shared = (f"E{5 * n + i}" for i in range(5))
        gates[f"L{n}"], gates[f"R{n}"] = ("or", [a, b, shared]), ("or", [c, d, shared])
        gates[name] = "and", [f"L{n}", f"R{n}"]
    for depth in range(20):
        groups = [layer[i : i + 10] for i in range(0, len(layer), 10)]
        layer = [f"G{depth}_{n}" for n in range(len(groups))]
        gates |= {name: ("and" if depth == 2 else "or", g) for name, g in zip(layer, groups)}
        if len(layer) == 1:
            break
    chances = {f"E{n}": f"{1e-3 * (1 + n % 97 / 97):.6g}" for n in range(events)}
    lines = [f"gate {name} = {kind}({', '.join(inputs)})" for name, (kind, inputs) in gates.items()]
    lines += [f"event {name} = {chance}" for name, chance in chances.items()]
    text = folder / f"modular{events}.ft"
    text.write_text("\n".join(lines), encoding="utf-8")
    return text, _saved(_as_xml(gates, chances), text.with_suffix(".xml"))


def _as_xml(gates: dict[str, tuple[str, list[str]]], chances: dict[str, str]) -> Element:
    root = Element("opsa-mef")
    tree, data = SubElement(root, "define-fault-tree", name="T"), SubElement(root, "model-data")
    for name, (kind, inputs) in gates.items():
        formula = SubElement(SubElement(tree, "define-gate", name=name), kind)
        formula.extend(Element("event", name=part) for part in inputs)
    for name, chance in chances.items():
        SubElement(SubElement(data, "define-basic-event", name=name), "float", value=chance)
    ElementTree.indent(root)
    return root
