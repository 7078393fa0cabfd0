"""A slice: as a program, or as the statements of the original that it keeps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dataflow.render.document import Block, Heading, Toned
from dataflow.render.drawing import Drawing, Node
from dataflow.render.listing import listed_files
from dataflow.render.views.parts.graph_drawing import graph_drawing
from dataflow.render.views.parts.graph_json import position_json
from dataflow.render.views.parts.graphs import point_table, subject
from dataflow.render.views.view import View
from dataflow.structure.slicing.slices import Slice
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.source import printable


@dataclass
class SliceView(View):
    what = "a slice"
    default_format = "source"
    result: Slice

    def __post_init__(self) -> None:
        result = self.result
        kept = sum(map(len, result.points.values()))
        total = sum(cfg.exit - 1 for cfg in result.original.functions.values())
        self.messages = [f"{kept} of {total} statements decide {self._criterion()}"]

    def source(self) -> Iterator[str]:
        """Of C and Bril, the lines that hold a kept statement, with their numbers."""
        if self.result.is_program:
            yield self.result.text
            return
        places = (cfg.position(point) for cfg, kept in self._functions() for point in kept)
        source, numbers = self.result.original.source, {place.line for place in places if place}
        for path, lines in listed_files(source, numbers):
            if path != source.path:
                yield f"{printable(path)}:\n"
            for number in filter(numbers.__contains__, lines):
                yield f"{number:5d}  {printable(lines[number].expandtabs())}\n"

    def document(self) -> Iterator[Block]:
        for cfg, kept in self._functions():
            yield Heading(self._title(cfg))
            cells = {point: [reason] for point, reason in kept.items()}
            yield point_table(cfg, ["because"], cells.__getitem__, kept)

    def json(self) -> dict[str, Any]:
        result = self.result
        return {
            "path": result.original.source.path,
            "program": result.text if result.is_program else None,
            "function": result.function,
            "point": result.point,
            "variables": result.variables,
            "point_in_program": result.point_in_program if result.is_program else None,
            "functions": [
                {"name": cfg.name, "points": [_point_json(cfg, *item) for item in kept.items()]}
                for cfg, kept in self._functions()
            ],
        }

    def drawings(self) -> list[Drawing]:
        return [
            self._drawing(f"f{n}", cfg, kept) for n, (cfg, kept) in enumerate(self._functions())
        ]

    def _drawing(self, prefix: str, cfg: CFG, kept: dict[int, str]) -> Drawing:
        drawing = graph_drawing(cfg, self._title(cfg), partial(self._node, cfg, kept), prefix)
        pairs = zip(cfg.edges, drawing.arrows, strict=True)
        return replace(drawing, arrows=[replace(a, faded=e.source not in kept) for e, a in pairs])

    def _node(self, cfg: CFG, kept: dict[int, str], point: int, node: Node) -> Node:
        if (cfg.name, point) == (self.result.function, self.result.point):
            return replace(node, lines=[", ".join(self.result.variables)], state="differs")
        if point in kept:
            return replace(node, lines=[Toned(kept[point], "marked")])
        return replace(node, state="unreachable")

    def _functions(self) -> Iterator[tuple[CFG, dict[int, str]]]:
        functions = self.result.original.functions
        return ((functions[name], kept) for name, kept in self.result.points.items())

    def _title(self, cfg: CFG) -> str:
        return f"slice of {subject(self.result.original, cfg)} for {self._criterion()}"

    def _criterion(self) -> str:
        result = self.result
        owner = f"{result.function}:" * (len(result.original.functions) > 1)
        return f"{', '.join(result.variables)} at point {owner}{result.point}"


def _point_json(cfg: CFG, point: int, because: str) -> dict[str, Any]:
    return {"id": point, **position_json(cfg.position(point)), "because": because}
