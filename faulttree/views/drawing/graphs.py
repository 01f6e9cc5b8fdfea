"""The views that Graphviz lays out: a BDD, a state diagram and a network."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise

import graphviz

from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import chance, duration, figure
from faulttree.errors import ModelError
from faulttree.model.formulas import Input, Network
from faulttree.model.notation import formula_text
from faulttree.text import shortened
from faulttree.views.drawing import lettering, symbols
from faulttree.views.drawing.diagrams import StateDiagram, decisions, state_diagrams
from faulttree.views.drawing.dot import FONT, label
from faulttree.views.drawing.drawing import Drawing, GraphDrawing
from faulttree.views.drawing.scene import GREY, INK, PALE, WHITE
from faulttree.views.drawing.values import Values

_MOST_LINKS = 500
_FAILED = symbols.shade(0.35)


def _graph(title: str, remarks: Sequence[str], **layout: str) -> graphviz.Digraph:
    graph = graphviz.Digraph("faulttree")
    graph.attr(label=_heading(title, remarks), labelloc="t", fontname=FONT, fontcolor=INK)
    graph.attr(fontsize="10", bgcolor=WHITE, pad="0.3", margin="0", **layout)
    graph.attr(
        "node",
        fontname=FONT,
        fontsize="10",
        fontcolor=INK,
        color=INK,
        style="filled",
        fillcolor=WHITE,
    )
    graph.attr("edge", fontname=FONT, fontsize="9", fontcolor=INK, color=INK, arrowsize="0.7")
    return graph


def _heading(title: str, remarks: Sequence[str]) -> str:
    """A table, since Graphviz sets the lines of a plain label too close."""
    rows = [
        f'<FONT POINT-SIZE="14">{label(line, bold=True)[1:-1]}</FONT>'
        for line in lettering.wrap(title, 420, 14, bold=True, most=3)
    ]
    rows += [label(line)[1:-1] for remark in remarks for line in lettering.wrap(remark, 420, 10)]
    cells = "".join(f"<TR><TD>{row}</TD></TR>" for row in [*rows, " "])
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="2">{cells}</TABLE>>'


def _wrapped(*texts: str) -> str:
    return label(*(line for text in texts for line in lettering.wrap(text, 130, 10, most=6)))


def bdd(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    remarks = [
        "A solid edge is taken if the event has failed, and a dashed one if it works. "
        "1 means that the top event occurs."
    ]
    remarks += ["The order of failures is left out."] * any(s.is_dependent for s in tops)
    graph = _graph(tops[0].system.model.title, remarks, nodesep="0.4", ranksep="0.35")
    for index, top in enumerate(tops):
        root, nodes = decisions(top)
        graph.node(
            f"top{index}", label(*lettering.wrap(top.name, 200, 10), bold=True), shape="plain"
        )
        graph.edge(f"top{index}", f"t{index}n{root}", color=GREY)
        levels, ends = defaultdict(list), {root}
        for number, node in nodes.items():
            levels[node.level].append((number, node.event))
            graph.edge(f"t{index}n{number}", f"t{index}n{node.working}", style="dashed")
            graph.edge(f"t{index}n{number}", f"t{index}n{node.failed}")
            ends |= {node.working, node.failed}
        levels[-1] = [(answer, str(answer)) for answer in (0, 1) if answer in ends]
        for level, members in levels.items():
            with graph.subgraph(graph_attr={"rank": "same"}) as row:
                for number, text in members:
                    look = (
                        {"shape": "square", "fillcolor": (PALE, _FAILED)[number]}
                        if level < 0
                        else {}
                    )
                    row.node(
                        f"t{index}n{number}", _wrapped(text), width="0.45", height="0.45", **look
                    )
    return GraphDrawing(graph.source)


def markov(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    system = tops[0].system
    diagrams = {found.title: found for s in tops for found in state_diagrams(s, time)}
    remarks = ["Failed states have a double border."]
    if any(found.has_rates for found in diagrams.values()):
        remarks[0] += f" Rates are per {system.unit}."
    if time is not None:
        remarks[0] += f" Probabilities at {duration(time, system.unit)}."
    remarks += [f"What if {'; '.join(system.changes)}."] * bool(system.changes)
    remarks += dict.fromkeys(found.remark for found in diagrams.values() if found.remark)
    graph = _graph(system.model.title, remarks, rankdir="LR", nodesep="0.45", ranksep="0.45")
    for index, found in enumerate(diagrams.values()):
        with graph.subgraph(name=f"cluster{index}") as cluster:
            cluster.attr(
                label=label(shortened(found.title), bold=True), color="#c5cbd4", margin="14"
            )
            _states(cluster, f"m{index}s", found)
    return GraphDrawing(graph.source)


def _states(graph: graphviz.Digraph, prefix: str, found: StateDiagram) -> None:
    for number, name in enumerate(found.names):
        value = "" if found.chances is None else f"P = {chance(found.chances[number], digits=4)}"
        look = {"peripheries": "2", "fillcolor": _FAILED} if found.is_failed[number] else {}
        graph.node(
            f"{prefix}{number}",
            _wrapped(name, value),
            shape="box",
            style="filled,rounded",
            margin="0.14,0.1",
            **look,
        )
        if found.is_start[number]:
            graph.node(f"{prefix}start", "", shape="point", width="0.1", fillcolor=INK)
            graph.edge(f"{prefix}start", f"{prefix}{number}")
    for move in found.moves:
        text = f"{shortened(move.formula, 40)} = " * bool(move.formula) + figure(move.value, 4)
        graph.edge(f"{prefix}{move.start}", f"{prefix}{move.end}", label(text))


def network(top: TopEvent, formula: Network, values: Values) -> Drawing:
    """Each link that can fail is a block on its line."""
    system = top.system
    if len(formula.links) > _MOST_LINKS:
        raise ModelError(f"this network is past the limit of {_MOST_LINKS} links for a picture")
    remarks = [f"{top.name} is true when no working path is left. {values.caption}"]
    remarks.append(values.texts.get(top.name, ""))
    graph = _graph(system.model.title, remarks, rankdir="LR", nodesep="0.35", ranksep="0.4")
    graph.attr("edge", arrowhead="none")

    def block(part: Input) -> list[str]:
        text = part if isinstance(part, str) else formula_text(part)
        return [system.label(text), text, values.texts.get(text, "")]

    distance, failing = _distances(formula), dict(formula.nodes)
    ids = {node: f"n{number}" for number, node in enumerate(distance)}
    for node, name in ids.items():
        is_end = node in (formula.source, formula.target)
        text = _wrapped(node, *(block(failing[node]) if node in failing else ()))
        graph.node(
            name, text, width="0.35", height="0.35", margin="0.04", penwidth="2" if is_end else "1"
        )
    for link, middle in zip(formula.links, (f"l{number}" for number in count())):
        # Graphviz ranks by the direction of an edge, so each is given from the source's side.
        is_back = distance[link.start] > distance[link.end]
        stops = [ids[link.start], *[middle] * (link.formula is not None), ids[link.end]]
        arrow = {"dir": "back", "arrowtail": "normal"} if is_back else {"arrowhead": "normal"}
        if link.formula is not None:
            graph.node(middle, _wrapped(*block(link.formula)), shape="box", fillcolor=PALE)
        for here, there in pairwise(stops):
            graph.edge(
                *((there, here) if is_back else (here, there)), **(arrow if link.one_way else {})
            )
        if distance[link.start] == distance[link.end]:
            graph.body.append(f"\t{{rank=same; {'; '.join(stops)}}}\n")
    return GraphDrawing(graph.source)


def _distances(formula: Network) -> dict[str, int]:
    near = defaultdict(list)
    for link in formula.links:
        near[link.start].append(link.end)
        near[link.end].append(link.start)
    distance, queue = {formula.source: 0}, [formula.source]
    for node in queue:
        fresh = [other for other in dict.fromkeys(near[node]) if other not in distance]
        distance.update(dict.fromkeys(fresh, distance[node] + 1))
        queue += fresh
    return {node: distance.get(node, 0) for node in near} | {formula.target: len(near)}
