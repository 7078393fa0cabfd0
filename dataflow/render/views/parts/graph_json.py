"""A graph's points and edges in JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from dataflow.core.graph import Graph
from dataflow.core.lattice import to_json
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.source import ForeignLine, Position

if TYPE_CHECKING:
    from dataflow_frontend.ir.blocks import BasicBlock


def function_json(
    cfg: Graph, fields: Callable[[Any], dict[str, Any]] = lambda _: {}, at: int | None = None
) -> dict[str, Any]:
    """With `at`, only that point and the edges that touch it."""
    if not isinstance(cfg, CFG):
        return {
            "points": ({"id": to_json(point), **fields(point)} for point in cfg.points),
            "edges": (
                {"from": to_json(edge.source), "to": to_json(edge.target), "text": str(edge)}
                for edge in cfg.edges
            ),
        }

    def points() -> Iterator[dict[str, Any]]:
        for point in cfg.points if at is None else [at]:
            place = {"id": point, **position_json(cfg.position(point))}
            place["labels"] = list(cfg.labels.get(point, ()))
            if calls := cfg.at(point).origin.calls:
                place["inlined"] = [with_path({"function": f, "line": at.line}) for f, at in calls]
            yield place | fields(point)

    edges = (
        {"from": edge.source, "to": edge.target, "kind": edge.action.kind, "text": str(edge)}
        for edge in cfg.edges
        if at is None or at in (edge.source, edge.target)
    )
    return {
        "name": cfg.name,
        "entry": cfg.entry,
        "exit": cfg.exit,
        "points": points(),
        "edges": edges,
    }


def position_json(position: Position | None) -> dict[str, Any]:
    line, column = position or (None, None)
    return with_path({"line": line, "column": column})


def with_path(fields: dict[str, Any]) -> dict[str, Any]:
    """Adds the file of their "line", if that is not the one that was named first."""
    line = fields["line"]
    return fields | {"path": line.path} if isinstance(line, ForeignLine) else fields


def block_json(block: BasicBlock) -> dict[str, Any]:
    points, successors = list(block.points), list(block.successors)
    return {"id": block.id, "points": points, "successors": successors, "name": block.name}
