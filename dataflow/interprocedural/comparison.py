"""The merge over valid paths beside the fixpoint, and where the difference comes from."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar, cast

from dataflow.interprocedural.across_calls import AcrossCalls, FunctionResult, joined
from dataflow.interprocedural.call_sites import CallSite
from dataflow.interprocedural.result import ProgramResult
from dataflow.solvers.calls.functional import solve_functional
from dataflow.solvers.calls.procedures import Procedure
from dataflow.solvers.calls.valid_paths import ValidArrival, ValidPathSearch
from dataflow.solvers.comparison import (
    Blame,
    Cause,
    Compared,
    Comparison,
    Gap,
    Path,
    compare_with_paths,
)
from dataflow.solvers.engine import collector_paused
from dataflow.solvers.system import Settings
from dataflow_frontend.ir.actions import Call

V = TypeVar("V")

_ENDS_TRIED, _CALLS_TRIED = 100, 20


def compare_program(result: ProgramResult[V], budget: int) -> dict[str, Comparison[V]]:
    """A function that was solved alone is compared with its own paths."""
    across = result._across
    comparer = _Comparer(across, result.calls, budget) if isinstance(across, AcrossCalls) else None
    return {
        name: comparer.compare(each)
        if comparer and isinstance(each, FunctionResult)
        else compare_with_paths(each, budget)
        for name, each in result.items()
    }


class _Comparer:
    def __init__(self, across: AcrossCalls, calls: str, budget: int) -> None:
        self.across, self.calls = across, calls
        with collector_paused():
            self.search = ValidPathSearch(across.procedures.entries, budget)
        self.procedures: dict[str, list[Procedure]] = {}
        for procedure in across.procedures.graphs:
            self.procedures.setdefault(procedure.name, []).append(procedure)

    def compare(self, result: FunctionResult[V]) -> Comparison[V]:
        cfg, search = result.analysis.graph, self.search
        procedures = self.procedures.get(cfg.name, [])
        paths = [_OwnPaths(search, each) for each in procedures if each in search.arrivals]
        rows = {}
        for number, point in enumerate(cfg.points):
            counted = (
                each for each in paths if each.procedure.counts_at(number) and each.arrivals[number]
            )
            values = (each.procedure.decoded(each.merged[number], number) for each in counted)
            exact = all((procedure, number) not in search.inexact for procedure in procedures)
            merged = joined(result.analysis, values)
            rows[point] = Compared.of(merged, result[point], exact, result.analysis.lattice)
        differing = {number for number, row in enumerate(rows.values()) if row.differs}
        gaps = [gap for each in paths for gap in self._gaps(result, each, differing)]
        return Comparison(rows, gaps, result)

    def _gaps(
        self, result: FunctionResult[V], paths: _OwnPaths, differing: set[int]
    ) -> Iterator[Gap[V]]:
        flow, cfg = paths.flow, result.analysis.graph

        def at_call(blame: Blame[V], point: int) -> Gap[V] | None:
            for index in blame.incoming[point]:
                transition = paths.procedure.edges[index]
                if transition.call is not None and flow.tails[index] not in at_first:
                    invalid = self._invalid_path(result, paths, index)
                    valid = blame.paths(paths.arrivals[point])[: 1 if invalid else None]
                    ends = flow.points[flow.tails[index]], flow.points[point]
                    cause: Cause = "invalid-path" if invalid else "call"
                    return Gap(cause, *ends, transition, (), [*valid, *invalid])
            return None

        at_first = frozenset(differing)
        widened = {flow.number[point] for point in result.widened}
        for gap in Blame(paths, at_call).gaps(sorted(differing), widened):
            differing -= {flow.number[point] for point in gap.points}
            own = [replace(p, edges=[cfg.edges[t.number] for t in p.edges]) for p in gap.paths]
            yield replace(gap, edge=gap.edge and cfg.edges[gap.edge.number], paths=own)

    @cached_property
    def _by_summaries(self) -> AcrossCalls:
        """The functional approach follows valid paths only, so what it gains is lost to others."""
        procedures = self.across.procedures
        solved = solve_functional(procedures.entries, list(procedures.graphs), Settings())
        return AcrossCalls(procedures, solved)

    def _invalid_path(
        self, result: FunctionResult[V], paths: _OwnPaths, index: int
    ) -> list[Path[V]]:
        """One that enters the callee by another call, returns to this one and brings too much."""
        procedure, flow, analysis = paths.procedure, paths.flow, result.analysis
        call, head = procedure.edges[index].call, flow.heads[index]
        if call is None or self.calls != "strings":
            return []
        summaries = self._by_summaries
        valid = summaries.value_at(analysis, summaries.instances.get(procedure.name, ()), head)
        found = result[flow.points[head]]
        if Compared.of(valid, found, True, analysis.lattice).equal:
            return []
        for end in self.search.arrivals[call.callee][call.callee.end][:_ENDS_TRIED]:
            for before in paths.arrivals[flow.tails[index]][:_CALLS_TRIED]:
                if (before, index) not in end.activation.callers:
                    value = call.combine(before.value, end.value)
                    if value is None:
                        value = self._untied(procedure, call.site)(before.value, end.value)
                    if value is not None and not procedure.lattice.leq(value, paths.merged[head]):
                        return [self._path(procedure, end, index, value)]
        return []

    def _untied(self, procedure: Procedure, site: CallSite) -> Callable[[Any, Any], Any]:
        """`combine` that takes a result although it belongs to other arguments."""
        action = replace(cast(Call, site.edge.action), arguments=())
        untied = replace(site, edge=replace(site.edge, action=action))
        return self.across.binding.crossing(self.across.procedures.graphs[procedure], untied)[1]

    def _path(self, own: Procedure, end: ValidArrival, index: int, value: Any) -> Path[V]:
        def name(arrival: ValidArrival) -> Hashable:
            procedure = arrival.activation.procedure
            point = procedure.points[arrival.point]
            return point if procedure.name == own.name else f"{procedure.name}:{point}"

        steps = end.whole_path()
        transitions = [s for s in steps if s.previous and s.activation.procedure is own]
        return Path(
            [*map(name, steps), own.points[own.flow.heads[index]]],
            [*(s.activation.procedure.decoded(s.value) for s in steps), own.decoded(value)],
            [own.edges[step.edge] for step in transitions],
            is_valid=False,
        )


class _OwnPaths:
    """The valid paths as one function sees them, in the shape of a `PathSearch`."""

    def __init__(self, search: ValidPathSearch, procedure: Procedure) -> None:
        self.procedure, self.flow, self.lattice = procedure, procedure.flow, procedure.lattice
        self.arrivals: Sequence[list[Any]] = search.arrivals[procedure]
        self.merged = [self.lattice.join_all(a.value for a in at) for at in self.arrivals]
        self.effects = list(map(self._effect, range(len(procedure.edges))))
        self.decode, self.boundary = procedure.compiled.decode, self.merged[procedure.start]

    def _effect(self, index: int) -> Callable[[Any], Any]:
        """A call gives what its valid paths give, so no join is blamed for it."""
        if self.procedure.edges[index].call is None:
            return self.procedure.effect(index)
        return lambda _: self.merged[self.flow.heads[index]]
