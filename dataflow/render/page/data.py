"""What the page needs to know of a graph.

Points and edges are told by their index in the graph.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dataflow.core.graph import Graph
from dataflow.render.document import Block, Paragraph, Toned
from dataflow.render.drawing import Drawing
from dataflow.render.facts import pieces
from dataflow.render.views.parts.graphs import path_of, statement_text
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.source import Source, printable

MAX_POINTS = 500


@dataclass(frozen=True)
class Panel:
    """A function, or all. `data` is what the script works on; `blocks` stand below its table."""

    name: str
    drawings: Sequence[Drawing] = ()
    data: Mapping[str, Any] = field(default_factory=dict)
    blocks: Iterable[Block] = ()


@dataclass(frozen=True)
class Page:
    """The reader may follow any of `variables`, and starts with those in `follow`."""

    title: str
    subtitle: str
    source: Source | None
    panels: Sequence[Panel]
    variables: Sequence[str] = ()
    follow: Sequence[str] = ()


def page_of(
    title: str, graphs: Sequence[Graph], panels: Iterable[Panel], follow: Sequence[str] = ()
) -> Page:
    source = graphs[0].source if isinstance(graphs[0], CFG) else None
    variables = sorted({str(name) for graph in graphs for name in getattr(graph, "variables", ())})
    return Page(title, path_of(graphs[0]) or "", source, list(panels), variables, follow)


def fits(graph: Graph) -> bool:
    return len(graph.points) <= MAX_POINTS


def tables_only(graph: Graph, blocks: Iterable[Block]) -> Panel:
    why = f"With more than {MAX_POINTS} points, this page keeps only the result."
    return Panel(panel_name(graph), blocks=[Paragraph(Toned(why, "quiet")), *blocks])


def picture_panel(
    name: str,
    drawings: Sequence[Drawing],
    places: Sequence[Mapping[str, Any]],
    blocks: Iterable[Block] = (),
    **more: Any,
) -> Panel:
    """A picture whose nodes are tied to the statements of the source."""
    return Panel(name, drawings, {"places": places, **more}, blocks)


def graph_panel(
    graph: Graph,
    drawing: Drawing,
    columns: Sequence[str] = (),
    cells: Callable[[Any], Sequence[str]] = lambda _: (),
    blocks: Iterable[Block] = (),
    **more: Any,
) -> Panel:
    """The same with a node and a row for each point."""
    number = point_indexes(graph)
    node_at = {point: node.id for point, node in zip(graph.points, drawing.nodes, strict=True)}
    edges = [
        {"from": number[edge.source], "to": number[edge.target], "arrow": arrow.id}
        for edge, arrow in zip(graph.edges, drawing.arrows, strict=True)
    ]
    more |= {"columns": columns, "rows": rows_of(graph, node_at, cells), "edges": edges}
    return picture_panel(panel_name(graph), [drawing], places_of(graph, node_at), blocks, **more)


def rows_of(
    graph: Graph, node_at: Mapping[Any, str], cells: Callable[[Any], Sequence[str]], group: str = ""
) -> list[dict[str, Any]]:
    return [
        {
            "name": printable(str(point)),
            "code": printable(statement_text(graph, point)) if isinstance(graph, CFG) else "",
            "node": node_at[point],
            "group": printable(group),
            "cells": list(map(in_facts, cells(point))),
        }
        for point in graph.points
    ]


def places_of(graph: Graph, node_at: Mapping[Any, str]) -> list[dict[str, Any]]:
    """Where each statement starts in the source."""
    positions = ((p, graph.position(p)) for p in graph.points) if isinstance(graph, CFG) else ()
    return [
        {"name": str(point), "node": node_at[point], "line": at.line, "column": at.column}
        for point, at in positions
        if at is not None
    ]


def in_facts(text: str) -> str:
    """With a control character, which no printable text has, before and after each fact."""
    return "\x1f".join(pieces(printable(text)))


def panel_name(graph: Graph) -> str:
    return graph.name if isinstance(graph, CFG) else "graph"


def point_indexes(graph: Graph) -> dict[Any, int]:
    return {point: index for index, point in enumerate(graph.points)}


def edge_indexes(graph: Graph) -> dict[int, int]:
    """By identity, as a user's edges need not be hashable or distinct."""
    return {id(edge): index for index, edge in enumerate(graph.edges)}
