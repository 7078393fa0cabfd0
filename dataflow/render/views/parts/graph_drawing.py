"""A graph's points and edges as a picture."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

from dataflow.core.graph import Flow, Graph
from dataflow.render.drawing import Arrow, Drawing, Node
from dataflow.render.views.parts.graphs import inlined_from, shown_labels
from dataflow_frontend.ir.actions import Zero
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.source import line_name

NEVER_TAKEN = ", never taken"


def graph_drawing(
    graph: Graph,
    title: str,
    annotate: Callable[[Any, Node], Node] = lambda _, n: n,
    prefix: str = "",
    never_taken: Container[int] = (),
) -> Drawing:
    """Point number k in `graph.points` gets the id `{prefix}p{k}`, and edge k `{prefix}e{k}`.

    `never_taken` has the numbers of edges that no run takes, although runs get to their source.
    """
    flow, nodes = Flow(graph, "forward"), []
    for number, point in enumerate(graph.points):
        node = Node(f"{prefix}p{number}", str(point), _note(graph, point))
        if point == graph.entry or point in graph.exits:
            node = replace(node, role="entry" if point == graph.entry else "exit")
        if number in flow.unreachable:
            node = replace(node, state="unreachable")
        nodes.append(annotate(point, node))
    arrows = [
        Arrow(
            nodes[tail].id,
            nodes[head].id,
            _action_text(graph, edge) + NEVER_TAKEN * (number in never_taken),
            _branch(graph, edge),
            faded=number in never_taken or "unreachable" in (nodes[tail].state, nodes[head].state),
            id=f"{prefix}e{number}",
        )
        for number, (edge, tail, head) in enumerate(
            zip(graph.edges, flow.tails, flow.heads, strict=True)
        )
    ]
    return Drawing(title, nodes, arrows)


def _action_text(graph: Graph, edge: Edge) -> str:
    """In the source's own words, if the reader kept them; but a test tells its outcome."""
    text = graph.at(edge.source).origin.text if isinstance(graph, CFG) else None
    return text if text and _branch(graph, edge) is None else str(edge)


def _note(graph: Graph, point: Any) -> str:
    notes = ["entry"] * (point == graph.entry) + ["exit"] * (point in graph.exits)
    if isinstance(graph, CFG):
        if labels := shown_labels(graph, point):
            notes.append(f"label {', '.join(labels)}")
        notes += [line_name(at.line)] if (at := graph.position(point)) else []
        notes += filter(None, [inlined_from(graph, point)])
    return " · ".join(notes)


def _branch(graph: Graph, edge: Edge) -> bool | None:
    is_test = isinstance(graph, CFG) and len(graph.edges_from(edge.source)) == 2
    return not isinstance(edge.action, Zero) if is_test else None
