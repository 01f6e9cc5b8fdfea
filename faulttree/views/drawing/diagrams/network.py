"""The block diagram of a `network`: its nodes, joined by links that can fail."""

from collections import defaultdict
from itertools import count, pairwise

from faulttree.analysis.top_event import TopEvent
from faulttree.errors import ModelError
from faulttree.model.formulas import Input, Network
from faulttree.model.notation import formula_text
from faulttree.views.drawing.diagrams.graphviz_style import new_graph, wrapped
from faulttree.views.drawing.output.drawing import Drawing, GraphDrawing
from faulttree.views.drawing.output.scene import PALE
from faulttree.views.drawing.values import Values

_MOST_LINKS = 500


def network(top: TopEvent, formula: Network, values: Values) -> Drawing:
    """Each link that can fail is a block on its line."""
    system = top.system
    if len(formula.links) > _MOST_LINKS:
        raise ModelError(f"this network is past the limit of {_MOST_LINKS} links for a picture")
    remarks = [f"{top.name} is true when no working path is left. {values.caption}"]
    remarks.append(values.texts.get(top.name, ""))
    graph = new_graph(system.model.title, remarks, rankdir="LR", nodesep="0.35", ranksep="0.4")
    graph.attr("edge", arrowhead="none")

    def block(part: Input) -> list[str]:
        text = part if isinstance(part, str) else formula_text(part)
        return [system.label(text), text, values.texts.get(text, "")]

    distance, failing = _distances(formula), dict(formula.nodes)
    ids = {node: f"n{number}" for number, node in enumerate(distance)}
    for node, name in ids.items():
        is_end = node in (formula.source, formula.target)
        text = wrapped(node, *(block(failing[node]) if node in failing else ()))
        graph.node(
            name, text, width="0.35", height="0.35", margin="0.04", penwidth="2" if is_end else "1"
        )
    for link, middle in zip(formula.links, (f"l{number}" for number in count())):
        # Graphviz ranks by the direction of an edge, so each is given from the source's side.
        is_back = distance[link.start] > distance[link.end]
        stops = [ids[link.start], *[middle] * (link.formula is not None), ids[link.end]]
        arrow = {"dir": "back", "arrowtail": "normal"} if is_back else {"arrowhead": "normal"}
        if link.formula is not None:
            graph.node(middle, wrapped(*block(link.formula)), shape="box", fillcolor=PALE)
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
