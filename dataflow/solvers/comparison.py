"""MOP beside MFP, and where the difference comes from."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from dataflow.core.display import Displayed
from dataflow.core.graph import Flow
from dataflow.core.lattice import Lattice
from dataflow.core.result import Result
from dataflow.solvers.engine import collector_paused
from dataflow.solvers.mop import Arrival, PathSearch

V = TypeVar("V")
Cause: TypeAlias = Literal["join", "widening", "invalid-path", "call"]

_PATHS_SHOWN = 4
_JOINS_TRIED = 50


def are_equal(a: V | None, b: V | None, lattice: Lattice[V]) -> bool:
    return a is b if a is None or b is None else lattice.equal(a, b)


@dataclass(frozen=True)
class Compared(Generic[V]):
    """One point. If it is not `exact`, the search was cut off and `mop` is a lower bound."""

    mop: V | None
    mfp: V | None
    equal: bool
    exact: bool

    @staticmethod
    def of(mop: Any, mfp: Any, is_searched: bool, lattice: Lattice[Any]) -> Compared[Any]:
        """MOP cannot exceed MFP, so a lower bound that has reached it is exact."""
        if not lattice._has_least_joins and not lattice.leq(mop, mfp):
            # MOP is the least bound of the paths' values, and each of these is a bound of them.
            mop = lattice.meet(mop, mfp)
        same = are_equal(mop, mfp, lattice)
        return Compared(mop, mfp, same, is_searched or same)

    @property
    def differs(self) -> bool:
        return self.exact and not self.equal


@dataclass(frozen=True)
class Path(Generic[V]):
    """Points in the direction of the analysis, the value at each, and the edges between them.

    One that is not valid returns from a function to another call than it came from.
    """

    points: Sequence[Hashable]
    values: Sequence[V]
    edges: Sequence[Any]
    is_valid: bool = True


@dataclass(frozen=True)
class Gap(Generic[V]):
    """Precision lost by the join or the widening at `lost_at`, which first shows at `shows_at`.

    For a join, `edge` is the one whose effect does not distribute over it, or None if the join is
    not the least bound. `points` are all that differ for this reason, and `paths` some of those
    that lead to `shows_at`. The other two causes lie behind the call at `lost_at`: an invalid
    path, or any other loss in the callee.
    """

    cause: Cause
    lost_at: Hashable
    shows_at: Hashable
    edge: Any
    points: Sequence[Hashable]
    paths: Sequence[Path[V]]


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[Any, Compared[V]], Displayed, Generic[V]):
    """MOP and MFP at each point. `result` is the solver's."""

    _points: Mapping[Any, Compared[V]]
    gaps: Sequence[Gap[V]]
    result: Result[V]

    def __getitem__(self, point: Hashable) -> Compared[V]:
        return self._points[point]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._points)

    def only(self, point: Hashable) -> Comparison[V]:
        """The row of `point`, and the gaps that it suffers from."""
        gaps = [gap for gap in self.gaps if point in gap.points]
        return Comparison({point: self[point]}, gaps, self.result)

    def __len__(self) -> int:
        return len(self._points)


def compare_with_paths(result: Result[V], budget: int) -> Comparison[V]:
    analysis = result.analysis
    flow, compiled = Flow(result.graph, analysis.direction), analysis._compile()
    with collector_paused():
        search = PathSearch(flow, compiled, budget)
    points: dict[Any, Compared[V]] = {}
    for number, point in enumerate(flow.points):
        merged, mfp, exact = search.merged[number], result[point], number in search.exact
        mop = None if merged is None or number in flow.unreachable else compiled.decode(merged)
        points[point] = Compared.of(mop, mfp, exact, analysis.lattice)
    differing = [number for number, row in enumerate(points.values()) if row.differs]
    widened = {flow.number[point] for point in result.widened}
    return Comparison(points, Blame(search).gaps(differing, widened), result)


class Blame(Generic[V]):
    """Traces each difference back to the first point at which it shows.

    `search` is a `PathSearch`, or like one. `at_call` may lay a difference to a call before it.
    """

    def __init__(
        self, search: Any, at_call: Callable[[Blame[V], int], Gap[V] | None] = lambda *_: None
    ) -> None:
        self.at_call = at_call
        self.search, self.flow, self.lattice = search, search.flow, search.lattice
        self.incoming = self.flow.incoming()

    def gaps(self, differing: list[int], widened: set[int]) -> list[Gap[V]]:
        unexplained, gaps = set(differing), []
        in_flow_order = differing if self.flow.forward else differing[::-1]
        for point in in_flow_order:
            if point not in unexplained:
                continue
            edge = next((e for e in self.incoming[point] if self._loses(e)), None)
            if edge is not None:
                gaps.append(self._join_gap(edge, self._claim(point, unexplained)))
            elif gap := self.at_call(self, point):
                gaps.append(replace(gap, points=self._claim(point, unexplained)))
            elif point in widened:
                gaps.append(self._gap_at(point, "widening", unexplained))
        if not self.lattice._has_least_joins:
            gaps += self._inexact_joins([p for p in in_flow_order if p in unexplained])
        return gaps

    def _inexact_joins(self, points: list[int]) -> Iterator[Gap[V]]:
        """Where no edge and no widening loses anything, a join has lost it by itself."""
        flow, unexplained = self.flow, set(points)
        for start in flow.starts:
            if not self.incoming[start]:
                # What differs on entry was lost in a caller.
                self._claim(start, unexplained)

        def is_inherited(point: int) -> bool:
            return any(flow.tails[edge] in unexplained for edge in self.incoming[point])

        for point in sorted(points, key=is_inherited):
            if point not in unexplained or not self.search.arrivals[point]:
                continue
            if len(self.incoming[point]) + (point in flow.starts) > 1:
                yield self._gap_at(point, "join", unexplained)
            elif not is_inherited(point):
                yield self._join_gap(self.incoming[point][0], self._claim(point, unexplained))

    def _gap_at(self, point: int, cause: Cause, unexplained: set[int]) -> Gap[V]:
        name, paths = self.flow.points[point], self.paths(self.search.arrivals[point])
        return Gap(cause, name, name, None, self._claim(point, unexplained), paths)

    def _claim(self, origin: int, unexplained: set[int]) -> list[Hashable]:
        claimed, queue = [], deque([origin])
        while queue:
            point = queue.popleft()
            if point in unexplained:
                unexplained.remove(point)
                claimed.append(point)
                queue += (self.flow.heads[edge] for edge in self.flow.outgoing[point])
        return [self.flow.points[point] for point in sorted(claimed)]

    def _after(self, edge: int) -> Any:
        return self.search.effects[edge](self.search.merged[self.flow.tails[edge]])

    def _along(self, edges: Sequence[int], value: Any) -> Any:
        return reduce(lambda value, edge: self.search.effects[edge](value), edges, value)

    def _loses(self, edge: int) -> bool:
        return not self.lattice.leq(self._after(edge), self.search.merged[self.flow.heads[edge]])

    def _join_gap(self, edge: int, affected: list[Hashable]) -> Gap[V]:
        flow = self.flow
        before, head = self.search.arrivals[flow.tails[edge]], flow.heads[edge]
        effect = self.search.effects[edge]
        paths = self.paths([Arrival(head, effect(a.value), a, edge) for a in before])
        join = flow.points[self._guilty_join(before, edge)]
        return Gap("join", join, flow.points[head], flow.edges[edge], affected, paths)

    def _guilty_join(self, arrivals: list[Arrival], edge: int) -> int:
        """The nearest join before `edge` where keeping the branches apart would have helped."""
        joins: list[int] = []
        rest = [edge]
        for arrival in reversed(arrivals[-1].path() if arrivals else []):
            branches = [self._after(way_in) for way_in in self.incoming[arrival.point]]
            if arrival.point in self.flow.starts:
                branches.append(self.search.boundary)
            if len(branches) > 1:
                onward = partial(self._along, rest[::-1])
                apart = self.lattice.join_all(map(onward, branches))
                if not self.lattice.leq(onward(reduce(self.lattice.join, branches)), apart):
                    return arrival.point
                joins.append(arrival.point)
                if len(joins) == _JOINS_TRIED:
                    break
            rest.append(arrival.edge)
        return joins[0] if joins else self.flow.tails[edge]

    def paths(self, arrivals: list[Arrival]) -> list[Path[V]]:
        flow, decode = self.flow, self.search.decode
        if len(arrivals) > _PATHS_SHOWN:
            arrivals = [*arrivals[: _PATHS_SHOWN - 1], arrivals[-1]]
        return [
            Path(
                [flow.points[step.point] for step in steps],
                [decode(step.value) for step in steps],
                [flow.edges[step.edge] for step in steps[1:]],
            )
            for steps in (arrival.path() for arrival in arrivals)
        ]
