"""Which loads an edge can change, for the analyses whose facts are about expressions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import chain

from dataflow.core.graph import Graph
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge, locations
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import Load


class Loads:
    """A fact depends on each load in it, and a store kills only the loads that it may alias."""

    def __init__(self, graph: Graph) -> None:
        masks: dict[Load, int] = {}
        for edge in graph.edges if isinstance(graph, CFG) and graph.uses_memory else ():
            for load in (load for whole in edge.action.expressions for load in _loads(whole)):
                masks[load] = masks.get(load, 0) | edge.loaded
        self._by_mask: dict[int, list[Load]] = {}
        for load, mask in masks.items():
            self._by_mask.setdefault(mask, []).append(load)

    def changed_by(self, edge: Edge) -> Iterable[Hashable]:
        """`edge.writes`, with the loads that it may change in place of `MEMORY`, unless all."""
        if not self._by_mask or MEMORY not in edge.writes:
            return edge.writes
        changed = [loads for mask, loads in self._by_mask.items() if mask & edge.stored]
        if len(changed) == len(self._by_mask):
            return edge.writes
        return (*(name for name in edge.writes if name != MEMORY), *chain.from_iterable(changed))


def read_by(expression: Expr) -> Iterable[Hashable]:
    """What must stay unchanged for `expression` to keep its value."""
    return (
        (*locations(expression), *_loads(expression)) if expression.loads else expression.variables
    )


def _loads(expression: Expr) -> list[Load]:
    return [n for n in expression.postorder() if isinstance(n, Load)] if expression.loads else []
