"""The binary decision diagram (BDD) of a top event, in the form that textbooks draw."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.building.race import race
from faulttree.errors import TooLargeError
from faulttree.logic.graph import TRUE, VARIABLE
from faulttree.logic.modules import undivided
from faulttree.views.drawing.diagrams.graphviz_style import (
    FAILED_FILL,
    new_graph,
    too_large_to_draw,
    wrapped,
)
from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.dot import label
from faulttree.views.drawing.output.drawing import Drawing, GraphDrawing
from faulttree.views.drawing.output.scene import GREY, PALE

MOST_DECISIONS = 400


class Decision(NamedTuple):
    event: str
    level: int
    failed: int  # the next node if the event has failed; 0 and 1 are the terminals
    working: int


def decisions(top: TopEvent) -> tuple[int, dict[int, Decision]]:
    """The root and the nodes of one BDD, with no modules and no complement edges."""
    logic, root = top.skeleton.logic, top.skeleton.root
    node = logic.nodes[root >> 1]
    if not node.inputs:
        is_event = node.op == VARIABLE
        return root, {root: Decision(str(node.detail), 0, ~root & 1, root & 1)} if is_event else {}
    too_large = too_large_to_draw(f"BDD has more than {MOST_DECISIONS} nodes")
    module = undivided(logic, root)
    diagram = None
    if len(module.inputs) <= MOST_DECISIONS:
        with suppress(TooLargeError):
            diagram = race(module.problem, 10 * MOST_DECISIONS)
    if diagram is None:
        raise too_large
    root = diagram.roots[0] ^ root & 1
    found, pending = dict[int, Decision](), [root]
    while pending:
        if (literal := pending.pop()) > TRUE and literal not in found:
            at, sign = (literal >> 1) - 1, literal & 1
            level = int(diagram.level[at])
            tested = module.inputs[diagram.order[level] - 1]
            ends = [int(diagram.high[at]) ^ sign, int(diagram.low[at]) ^ sign]
            found[literal] = Decision(
                str(logic.nodes[tested >> 1].detail), level, *ends[:: -1 if tested & 1 else 1]
            )
            pending += ends
    if len(found) > MOST_DECISIONS:
        raise too_large
    return root, found


def bdd(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    remarks = [
        "A solid edge is taken if the event has failed, and a dashed one if it works. "
        "1 means that the top event occurs."
    ]
    remarks += ["The order of failures is left out."] * any(s.is_dependent for s in tops)
    if any(top.alternatives for top in tops):
        remarks.append("A path on which two alternatives have failed is never taken.")
    remarks += [f"{tops[0].system.what_if}."] * bool(tops[0].system.changes)
    graph = new_graph(tops[0].system.model.title, remarks, nodesep="0.4", ranksep="0.35")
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
                    look = {}
                    if level < 0:
                        look = {"shape": "square", "fillcolor": (PALE, FAILED_FILL)[number]}
                    row.node(
                        f"t{index}n{number}", wrapped(text), width="0.45", height="0.45", **look
                    )
    return GraphDrawing(graph.source)
