"""Where on the page an unknown stands: as a point, a point in a context, or one end of a block."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dataflow.core.result import Result
from dataflow.interprocedural.result import ProgramResult
from dataflow.render.document import Block
from dataflow.render.drawing import Drawing, Node
from dataflow.render.page.data import MAX_POINTS, Panel, edge_indexes, panel_name, places_of
from dataflow.render.page.steps import SLOT, Layout, Row, result_panel
from dataflow.render.views.iteration.inequations import InequationText
from dataflow.render.views.iteration.unknowns import Unknowns
from dataflow.render.views.parts.block_graphs import block_nodes, block_places, blocks_drawing
from dataflow.render.views.parts.calls import boxed, call_arrow_ids, signature
from dataflow.render.views.parts.graph_drawing import graph_drawing
from dataflow.render.views.parts.graphs import inlined_from, point_columns, statement_text
from dataflow.render.views.parts.values import PointValues, changes_text, edges_never_taken
from dataflow_frontend.ir.blocks import basic_blocks
from dataflow_frontend.ir.cfg import CFG

if TYPE_CHECKING:
    from dataflow.render.views.iteration.block_equations import Side
    from dataflow.render.views.iteration.block_unknowns import BlockUnknowns
    from dataflow.render.views.iteration.call_unknowns import UnknownsAcrossCalls
    from dataflow.solvers.calls.unknowns import Unknown

MAX_UNKNOWNS = 5000


def fits_whole(solved: ProgramResult[Any]) -> bool:
    """Whether all functions go into one picture, and all their contexts into one table."""
    if sum(map(len, solved.values())) > MAX_POINTS:
        return False
    return solved.system is not None and len(solved.system) <= MAX_UNKNOWNS


def points_panel(unknowns: Unknowns, effort: str, equations_first: bool) -> Panel:
    result = unknowns.solution
    assert isinstance(result, Result)
    graph, drawing, index_of = result.graph, _with_slots(result), edge_indexes(result.graph)
    node_at = {point: node.id for point, node in zip(graph.points, drawing.nodes, strict=True)}

    inlined = "function" in point_columns(graph)

    def row(point: Any) -> Row:
        code = statement_text(graph, point) if isinstance(graph, CFG) else ""
        group = (
            (inlined_from(graph, point) or graph.name) if inlined and isinstance(graph, CFG) else ""
        )
        return Row(str(point), code, node_at[point], group=group, function=group)

    def arrows(written: InequationText) -> list[str]:
        return [] if written.edge is None else [f"e{index_of[id(written.edge)]}"]

    layout = Layout(panel_name(graph), [drawing], places_of(graph, node_at), row, arrows, {})
    return result_panel(unknowns, layout, effort, equations_first)


def calls_panel(
    unknowns: UnknownsAcrossCalls, effort: str, equations_first: bool, by_blocks: bool = False
) -> Panel:
    """`by_blocks`, the steps are still those of points, and a block shows its leader's value."""
    solved, names = unknowns.solved, list(unknowns.solved)
    graphs: dict[str, CFG] = {name: result.analysis.graph for name, result in solved.items()}
    drawings, node_at = {}, dict[str, dict[Any, str]]()
    for number, (name, cfg) in enumerate(graphs.items()):
        prefix = f"f{number}"
        drawings[cfg] = _with_slots(solved[name], prefix)
        node_at[name] = {point: f"{prefix}p{index}" for index, point in enumerate(cfg.points)}
        if by_blocks:
            slots = {block.id: [f"{SLOT}In: "] for block in basic_blocks(cfg, as_labelled=True)[1:]}
            drawings[cfg] = blocks_drawing(drawings[cfg], cfg, prefix, slots)
            node_at[name] = block_nodes(cfg, prefix)
    numbers = {
        (name, edge.source, edge.target, str(edge)): number
        for name, cfg in graphs.items()
        for number, edge in enumerate(cfg.edges)
    }
    joined: dict[str, tuple[str, str]] = {}
    for name, result in solved.items():
        values = PointValues(result, unknowns.focus)
        for point, text in values.texts.items():
            joined.setdefault(
                node_at[name][point], (text, changes_text(text, values.earlier(point)))
            )

    def row(unknown: Unknown) -> Row:
        cfg, point = graphs[unknown.function], int(str(unknown.point))
        short, context = unknowns.context_name(unknown), unknown.context
        told = f"{short}: {context}" if short[:1] == "#" else short or context
        group = signature(cfg) if context == "[]" else f"{signature(cfg)} · {told}"
        code, passing = statement_text(cfg, point), unknown[:2] not in unknowns.needed
        node = node_at[cfg.name][point]
        slot = None if node_at[cfg.name].get(point - 1) == node else 0
        return Row(str(point), code, node, slot, group, passing, cfg.name)

    def arrows(written: InequationText) -> list[str]:
        if (link := written.edge) is None:
            return []
        tail, head = unknowns.ends(link)
        number = numbers.get((tail.function, link.edge.source, link.edge.target, str(link.edge)))
        if number is None:
            return []
        callees = [head] if link.kind == "enter" else link.reads
        way = int((link.kind == "enter") != unknowns.forward)
        caller = names.index(tail.function)
        across = {call_arrow_ids(caller, number, names.index(c.function))[way] for c in callees}
        own = [f"f{caller}e{number}"] * (link.kind != "enter")
        return own + sorted(across)

    places = [place for name, cfg in graphs.items() for place in places_of(cfg, node_at[name])]
    picture = boxed("", drawings, node_at=lambda cfg, point: node_at[cfg.name][point])
    layout = Layout("all functions", picture, places, row, arrows, joined)
    return result_panel(unknowns, layout, effort, equations_first, unknowns.notes())


def blocks_panel(unknowns: BlockUnknowns, effort: str, below: Iterable[Block]) -> Panel:
    cfg: CFG = unknowns.result.analysis.graph
    slots = {block.id: [f"{SLOT}In: ", f"{SLOT}Out: "] for block in unknowns.system.blocks[1:-1]}
    drawing = blocks_drawing(_with_slots(unknowns.result), cfg, "b", slots)
    into: dict[str, list[str]] = {}
    for arrow in drawing.arrows:
        head = arrow.target if unknowns.system.forward else arrow.source
        into.setdefault(head, []).append(arrow.id)

    def row(side: Side) -> Row:
        return Row(str(side), "", f"b{side.block.id}", int(side.which == "Out"))

    def arrows(written: InequationText) -> list[str]:
        side: Any = written.point
        merges = (side.which == "In") == unknowns.system.forward
        return into.get(f"b{side.block.id}", []) if merges else []

    layout = Layout(cfg.name, [drawing], block_places(cfg, "b"), row, arrows, {}, noun="")
    return result_panel(unknowns, layout, effort, False, below)


def _with_slots(result: Result[Any], prefix: str = "") -> Drawing:
    def slotted(point: Any, node: Node) -> Node:
        state = "unreachable" if result[point] is None else node.state
        return replace(node, lines=[SLOT], state=state)

    return graph_drawing(result.graph, "", slotted, prefix, edges_never_taken(result))
