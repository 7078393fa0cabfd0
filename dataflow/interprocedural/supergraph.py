"""All functions as one graph, for an analysis that was written with only one function in mind."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

from dataflow.interprocedural.side_effects import distinct
from dataflow_frontend.ir.accesses import record_accesses
from dataflow_frontend.ir.cfg import CFG, Edge, Point
from dataflow_frontend.ir.transforms.renaming import renamed, renamed_action


class QualifiedPoint(int):
    """A point outside the first function: unique as a number, and written as in `f:3`."""

    text: str

    def __new__(cls, number: int, text: str) -> Self:
        point = super().__new__(cls, number)
        point.text = text
        return point

    def __repr__(self) -> str:
        return self.text

    def __format__(self, spec: str) -> str:
        return format(self.text, spec) if not spec else super().__format__(spec)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return int(self), self.text


@dataclass(frozen=True, eq=False, repr=False)
class _Whole(CFG):
    first_exit: int = 0
    all_points: Sequence[int] = ()

    @property
    def exit(self) -> int:
        return self.first_exit

    @property
    def points(self) -> Any:
        return self.all_points


class Supergraph:
    """`parts` has each function with its edges between the points of the whole.

    With `apart`, a local that shares its name with one of an earlier function is called `f.x`.
    """

    def __init__(self, graphs: Sequence[CFG], entries: Sequence[CFG], apart: bool) -> None:
        self.entries, self.apart = entries, apart
        self._points: list[int] = []
        self._program_points: list[Point] = []
        self._first: dict[str, int] = {}
        self._labels: dict[int, Sequence[str]] = {}
        self.names: dict[str, dict[str, str]] = {}
        self._owner: dict[str, str] = {}
        for cfg in graphs:
            self._add(cfg)
        self.addressed = distinct(*(self._renamed(cfg, cfg.addressed) for cfg in graphs))
        self._masks: dict[str, int] = {}
        for cfg in graphs if self.addressed and apart else ():
            from dataflow.pointers.accesses import variable_masks

            masks = variable_masks(cfg)
            self._masks.update(zip(self._renamed(cfg, masks), masks.values(), strict=True))
        self.parts = {cfg: self._part(cfg) for cfg in graphs}

    def _add(self, cfg: CFG) -> None:
        if cfg.name not in self._first:
            first = self._first[cfg.name] = len(self._points)
            self._points += (
                QualifiedPoint(first + p, f"{cfg.name}:{p}") if first else p for p in cfg.points
            )
            self._program_points += cfg.program_points
            self._labels |= {first + point: names for point, names in cfg.labels.items()}
        names = self.names.setdefault(cfg.name, {})
        for name in (*cfg.locals, *cfg.function.types) if self.apart else ():
            if self._owner.setdefault(name, cfg.name) != cfg.name and name not in cfg.globals:
                names[name] = f"{cfg.name}.{name}"

    def _renamed(self, cfg: CFG, variables: Iterable[str]) -> tuple[str, ...]:
        return tuple(self.names[cfg.name].get(name, name) for name in variables)

    def _part(self, cfg: CFG) -> CFG:
        names, before = self.names[cfg.name], self._first[cfg.name] - 1
        points = self._points
        edges = [
            replace(e, source=points[before + e.source], target=points[before + e.target])
            for e in cfg.edges
        ]
        if not self.apart:
            return replace(cfg, edges=edges)
        for edge in edges if names else ():
            edge.action = renamed_action(edge.action, names)
        if names or self.addressed:
            # A pointer may lead to another function's variable.
            record_accesses(edges, self.addressed, cfg.globals)
        if self.addressed:
            from dataflow.pointers.accesses import narrow

            narrow(edges, self._masks, cfg.globals)
        function = cfg.function
        return replace(
            cfg,
            function=replace(
                function,
                parameters=self._renamed(cfg, function.parameters),
                returns=self._renamed(cfg, function.returns),
                ranges={names.get(name, name): bounds for name, bounds in function.ranges.items()},
            ),
            edges=edges,
            variables=self._renamed(cfg, cfg.variables),
            addressed=self.addressed,
            live_out=self._renamed(cfg, cfg.live_out),
            zeroed=self._renamed(cfg, cfg.zeroed),
            precondition=cfg.precondition and renamed(cfg.precondition, names),
        )

    def whole(self, more_edges: Iterable[Edge]) -> CFG:
        """Its entry and exit are the first function's, and its boundary is that of all entries."""
        parts = list(self.parts.values())
        entries, main = [self.parts[entry] for entry in self.entries], parts[0]
        edges = [*chain.from_iterable(part.edges for part in parts), *more_edges]
        ranges: Mapping[str, tuple[int, int]] = (
            {name: bounds for part in parts for name, bounds in part.ranges.items()}
            if self.apart
            else {}
        )
        parameters = distinct(*(entry.parameters for entry in entries))
        return _Whole(
            replace(main.function, parameters=parameters, ranges=ranges),
            main.source,
            self._program_points,
            edges,
            tuple(sorted(distinct(*(p.variables for p in parts), *(e.defines for e in edges)))),
            self.addressed,
            self._labels,
            distinct(*(entry.live_out for entry in entries)),
            main.precondition if len(entries) == 1 else None,
            distinct(*(entry.zeroed for entry in entries)),
            main.globals,
            program=main.program,
            first_exit=main.exit,
            all_points=self._points,
        )
