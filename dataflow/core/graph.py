"""What the framework needs to know of a graph, and the way values flow through one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Protocol, TypeAlias

Direction: TypeAlias = Literal["forward", "backward"]


class Graph(Protocol):
    """Points, and edges between them. An edge is any object with a `source` and a `target`."""

    @property
    def points(self) -> Sequence[Any]: ...
    @property
    def edges(self) -> Sequence[Any]: ...
    @property
    def entry(self) -> Hashable: ...
    @property
    def exits(self) -> Sequence[Any]: ...


class _Offsets(Mapping[Any, int]):
    """The numbers of consecutive points, which need no table."""

    def __init__(self, points: range) -> None:
        self.points = points

    def __getitem__(self, point: Any) -> int:
        if point not in self.points:
            raise KeyError(point)
        return int(point) - self.points.start

    def __iter__(self) -> Iterator[int]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)


class Flow:
    """A graph seen in the direction of an analysis, with its points numbered from 0.

    Edge `k` carries a value from point `tails[k]` to point `heads[k]`. Going forward, the edges of
    points that the entry does not reach are left out of `outgoing`, so they add nothing at a join.
    """

    def __init__(self, graph: Graph, direction: Direction) -> None:
        self.forward = direction == "forward"
        self.points = graph.points
        self.edges = graph.edges
        self.number: Mapping[Any, int]
        if isinstance(self.points, range) and self.points.step == 1:
            self.number, first = _Offsets(self.points), self.points.start
            sources = [edge.source - first for edge in self.edges]
            targets = [edge.target - first for edge in self.edges]
        else:
            self.number = number = {point: index for index, point in enumerate(self.points)}
            sources = [number[edge.source] for edge in self.edges]
            targets = [number[edge.target] for edge in self.edges]
        self.tails, self.heads = (sources, targets) if self.forward else (targets, sources)
        self.starts = [self.number[p] for p in ((graph.entry,) if self.forward else graph.exits)]
        self.unreachable: set[int] = set()
        if self.forward:
            self.unreachable = self.not_reached_from(self.starts)
            for point in self.unreachable:
                self.outgoing[point] = []

    @cached_property
    def outgoing(self) -> list[list[int]]:
        edges: list[list[int]] = [[] for _ in self.points]
        for index, tail in enumerate(self.tails):
            edges[tail].append(index)
        return edges

    def not_reached_from(self, starts: Iterable[int]) -> set[int]:
        unseen = set(range(len(self.points)))
        stack = list(starts)
        while stack:
            point = stack.pop()
            if point in unseen:
                unseen.remove(point)
                for edge in self.outgoing[point]:
                    stack.append(self.heads[edge])
        return unseen

    def incoming(self) -> list[list[int]]:
        edges: list[list[int]] = [[] for _ in self.points]
        for index, head in enumerate(self.heads):
            if self.tails[index] not in self.unreachable:
                edges[head].append(index)
        return edges
