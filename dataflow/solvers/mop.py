"""The merge over all paths, computed apart from the solvers.

The search follows paths but keeps only the distinct values that they bring to each point, so it
ends on loops too wherever those are finitely many.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from dataflow.core.analysis import Compiled
from dataflow.core.errors import UsageError
from dataflow.core.graph import Flow
from dataflow.core.lattice import Lattice
from dataflow.solvers.system import DEFAULT_BUDGET

V = TypeVar("V")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Arrival:
    """A value at a point, and the last edge of a shortest path that brings it there."""

    point: int
    value: Any
    previous: Arrival | None = None
    edge: int = -1

    def path(self) -> list[Arrival]:
        arrivals = [self]
        while (previous := arrivals[-1].previous) is not None:
            arrivals.append(previous)
        return arrivals[::-1]


class PathSearch(Generic[V]):
    """`merged[p]` is the MOP at point `p`; only a lower bound unless `p` is in `exact`.

    `budget` bounds the values kept beyond the first at each point.
    """

    def __init__(self, flow: Flow, compiled: Compiled[V], budget: int) -> None:
        self.flow, self.compiled, self.lattice = flow, compiled, compiled.lattice
        self.boundary, self.decode = compiled.boundary, compiled.decode
        self.effects = [compiled.transfer((index,)) for index in range(len(flow.edges))]
        self.arrivals: list[list[Arrival]] = [[] for _ in flow.points]
        self._seen: list[set[Hashable]] = [set() for _ in flow.points]
        self._queue: deque[Arrival] = deque()
        self._budget = budget_for(self.lattice, budget)
        self._cut_off: set[int] = set()
        self._search()
        self.exact = flow.not_reached_from(self._cut_off)
        self.merged = [self.lattice.join_all(a.value for a in at) for at in self.arrivals]

    def _search(self) -> None:
        flow = self.flow
        for start in flow.starts:
            self._arrive(Arrival(start, self.compiled.boundary))
        if not flow.forward:
            # A run that never reaches the exit counts with each of its finite beginnings.
            for point in sorted(flow.not_reached_from(flow.starts)):
                self._arrive(Arrival(point, self.lattice.bottom))
        while self._queue:
            arrival = self._queue.popleft()
            for edge in flow.outgoing[arrival.point]:
                value = self.effects[edge](arrival.value)
                self._arrive(Arrival(flow.heads[edge], value, arrival, edge))

    def _arrive(self, arrival: Arrival) -> None:
        if arrival.value is None:
            return
        seen, key = self._seen[arrival.point], hashable(arrival.value, self.lattice)
        if key in seen:
            return
        if seen:
            if self._budget == 0:
                self._cut_off.add(arrival.point)
                return
            self._budget -= 1
        seen.add(key)
        self.arrivals[arrival.point].append(arrival)
        self._queue.append(arrival)


def budget_for(lattice: Lattice[Any], budget: int) -> int:
    """A lattice whose steps are slow may have a smaller default."""
    if budget < 0:
        raise UsageError(f"the budget must be at least 0, not {budget}")
    return (lattice._most_paths or budget) if budget == DEFAULT_BUDGET else budget


def hashable(value: Any, lattice: Lattice[Any]) -> Hashable:
    """A key that is equal for equal values."""
    try:
        hash(value)
    except TypeError:
        return _Unhashable(value, lattice.show(value))
    return value  # type: ignore[no-any-return]


@dataclass(frozen=True)
class _Unhashable:
    value: Any
    text: str

    def __hash__(self) -> int:
        return hash(self.text)
