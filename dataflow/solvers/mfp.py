"""The least solution of an analysis on a graph: one inequation for each edge."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import count
from typing import Any, Generic, TypeVar

from dataflow.core.analysis import Analysis, Compiled
from dataflow.core.errors import NotConverged
from dataflow.core.graph import Flow, Graph
from dataflow.core.result import Result
from dataflow.solvers.engine import (
    SOLVERS,
    WORK_IN_ROUNDS,
    choose_solver,
    collector_paused,
    trace_of,
)
from dataflow.solvers.iteration import Iteration
from dataflow.solvers.straight_runs import Runs, single_edges, straight_runs
from dataflow.solvers.system import Rule, Settings, System

V = TypeVar("V")

# From this size on, a straight run of edges is one inequation, and the points inside it are
# filled in when asked for. Smaller graphs keep the counts of a solution worked by hand.
FUSE_FROM_POINTS = 2000


def solve_graph(graph: Graph, analysis: Analysis[V], settings: Settings) -> Result[V]:
    with collector_paused():
        bound = analysis.on(graph)
        compiled = bound._compile()
        solver = choose_solver(compiled.lattice, settings)
        flow = Flow(graph, bound.direction)
        shows_steps = settings.trace or solver in WORK_IN_ROUNDS
        fuse = len(flow.points) >= FUSE_FROM_POINTS and not shows_steps
        encoding = _Encoding(flow, compiled, straight_runs(flow) if fuse else single_edges(flow))
        state = Iteration(encoding.system(), settings)
        result = partial(_result, state, encoding, solver, bound, copy.copy(analysis))
        try:
            SOLVERS[solver](state)
        except NotConverged as error:
            error.unfinished = result() if settings.trace else None
            raise
    return result()


def _result(
    state: Iteration[Any],
    encoding: _Encoding[V],
    solver: str,
    bound: Analysis[V],
    analysis: Analysis[V],
) -> Result[V]:
    flow = encoding.flow
    encoding.values = state.values
    trace = trace_of(state, flow.edges, encoding.decode)
    widened = frozenset(state.system.names[head] for head in state.widened)
    value_at, holds_at, stats = encoding.value_at, encoding.holds_at, state.stats()
    return Result(flow.number, value_at, solver, stats, trace, widened, bound, holds_at, analysis)


class _Encoding(Generic[V]):
    """A graph as a system: the ends of its runs are the unknowns, and each run is one rule."""

    def __init__(self, flow: Flow, compiled: Compiled[V], runs: Runs) -> None:
        self.flow, self.compiled, self.runs = flow, compiled, runs.edges
        self.unknown = dict(zip(runs.ends, count()))
        self.values: Sequence[Any] = ()
        self._filled: dict[int, Any] = {}

    def system(self) -> System[Any]:
        flow, unknown, transfer = self.flow, self.unknown, self.compiled.transfer
        tails, heads = flow.tails, flow.heads
        rules: list[Rule] = [
            (unknown[heads[run[-1]]], (unknown[tails[run[0]]],), transfer(run), run)
            for run in self.runs
        ]
        names = list(map(flow.points.__getitem__, unknown))
        start = {unknown[point]: self.compiled.boundary for point in flow.starts}
        sweep = range(len(names))[:: 1 if flow.forward else -1]
        return System(self.compiled.lattice, names, start, rules, sweep)

    def decode(self, point: int, value: Any) -> Any:
        if value is None or point in self.flow.unreachable:
            return None
        return self.compiled.decode(value)

    def value_at(self, point: int) -> Any:
        return self.decode(point, self._encoded_at(point))

    def holds_at(self, point: int, fact: Any) -> bool:
        value = None if point in self.flow.unreachable else self._encoded_at(point)
        return value is not None and self.compiled.holds(value, fact)

    @cached_property
    def _run_through(self) -> dict[int, list[int]]:
        return {self.flow.heads[edge]: run for run in self.runs for edge in run[:-1]}

    def _encoded_at(self, point: int) -> Any:
        if point in self.unknown:
            return self.values[self.unknown[point]]
        filled = self._filled
        if point not in filled:
            run = self._run_through[point]
            value, filled = self.values[self.unknown[self.flow.tails[run[0]]]], {}
            for edge in run[:-1]:
                value = filled[self.flow.heads[edge]] = self.compiled.transfer((edge,))(value)
            self._filled = filled
        return filled[point]
