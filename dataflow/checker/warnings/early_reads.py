"""Variables that are read before they are assigned, on a path that seems feasible.

The paths on which a variable has no value are those of the graph without its assignments. So it is
that graph in which numeric analyses try to show that no read is reached.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dataflow.api import solve
from dataflow.checker.budget import Budget, OutOfWork
from dataflow.checker.proofs.attempts import CHEAP, Attempt, Method
from dataflow.checker.proofs.relevance import Relevance
from dataflow.checker.report import ProgramWarning
from dataflow.checker.search.random_inputs import RandomInputs
from dataflow.checker.sites import evaluations
from dataflow.checker.warnings.function_facts import FunctionFacts
from dataflow.core.genkill import GenKill
from dataflow.domains.thresholds import program_constants
from dataflow.interpreter import Interpreter, State
from dataflow.numeric.case_splitting import assume_all
from dataflow_frontend.ir.actions import Guard, Mention, Skip
from dataflow_frontend.ir.cfg import CFG, Edge, Point
from dataflow_frontend.ir.expressions import Var

_RUNS, _STEPS = 8, 30
_NEARBY_POINTS = 40
_METHODS = (
    replace(CHEAP, memory=False),
    Method("octagons+congruences", delay=2, unroll=1, partition=2, split=True),
)


class _Unassigned(GenKill[str]):
    """Variables that nothing has written, on some path to here."""

    def __init__(self, variables: Iterable[str]) -> None:
        super().__init__()
        self.variables = variables

    def initial(self) -> Iterable[str]:
        return self.variables

    def gen(self, edge: Edge) -> Iterable[str]:
        return [name for name in edge.defines if name not in _assigned(self.graph, edge)]

    def kill(self, edge: Edge) -> Iterable[str]:
        return _assigned(self.graph, edge)


def _assigned(cfg: CFG, edge: Edge) -> tuple[str, ...]:
    """A declaration gives its variable any value, and that is no assignment."""
    return () if cfg.at(edge.source).origin.role == "declaration" else edge.writes


def early_reads(facts: FunctionFacts, budget: Budget) -> Iterator[ProgramWarning]:
    cfg = replace(facts.cfg, edges=[edge for edge in facts.cfg.edges if edge in facts.taken])
    assumed = cfg.precondition.variables if cfg.precondition else ()
    given = {*cfg.parameters, *cfg.zeroed, *cfg.addressed, *assumed, *cfg.function.hidden}
    if facts.is_called or not facts.language.final_state_is_result:
        given.update(cfg.globals)
    unassigned = solve(cfg, _Unassigned([name for name in cfg.variables if name not in given]))
    reads: dict[str, list[Edge]] = {}
    for edge in cfg.edges:
        for expression in () if isinstance(edge.action, Mention) else edge.action.expressions:
            for name in expression.variables:
                if name not in given and unassigned.holds(edge.source, name):
                    reads.setdefault(name, []).append(edge)
    assigned = {name for edge in cfg.edges for name in _assigned(cfg, edge)}
    seen = _seen_in_runs(facts) if not assigned.isdisjoint(reads) else {}
    for name, edges in reads.items():
        feasible = [edge for edge in edges if name not in assigned or edge.source == seen.get(name)]
        if feasible := feasible or _feasible(cfg, name, edges, budget):
            message = f"'{facts.named(name)}' may be read before it is assigned"
            yield ProgramWarning(*cfg.position_of(feasible[0]), "uninitialized", message)


def _seen_in_runs(facts: FunctionFacts) -> dict[str, int]:
    """Where some short run read a variable's start value, which needs no analysis."""
    seen: dict[str, int] = {}
    interpreter, constants = Interpreter(facts.cfg), program_constants(facts.cfg)
    point = facts.cfg.entry

    def observe(state: State) -> None:
        nonlocal point
        seen.update({name: point for name in state.initial if name not in seen})
        point = state.point

    for seed in range(0 if facts.language.not_run_because else _RUNS):
        run = interpreter.run(RandomInputs(seed, constants), max_steps=_STEPS, observe=observe)
        seen.update({name: run.point for name in run.initial if name not in seen})
    return seen


def _feasible(cfg: CFG, name: str, reads: list[Edge], budget: Budget) -> list[Edge]:
    """Those of `reads` that may come before any assignment. In doubt for want of work, none."""
    try:
        # What lies just before the reads is quick, and mostly enough.
        for most in dict.fromkeys((min(_NEARBY_POINTS, cfg.exit), cfg.exit)):
            graph, number = _paths_without_value(cfg, name, reads, most)
            if not any(isinstance(edge.action, Guard) for edge in graph.edges):
                continue
            for method in _METHODS:
                attempt = Attempt(graph, method, budget.share(0.25), Relevance())
                reads = [edge for edge in reads if _may_read(attempt, edge, number, name)]
                if not reads:
                    return []
    except OutOfWork:
        return []
    return reads


def _paths_without_value(
    cfg: CFG, name: str, reads: list[Edge], most: int
) -> tuple[CFG, dict[int, int]]:
    """The graph of the paths to `reads` that do not assign `name`, and its points' numbers.

    Once it has `most` points, runs may start in any state where it is cut off.
    """
    leading, kept, starts = {edge.source for edge in reads}, [], [cfg.entry]
    due = deque(sorted(leading))
    while due:
        for edge in cfg.edges_to(due.popleft()):
            if name in _assigned(cfg, edge):
                continue
            if len(leading) >= most and edge.source not in leading:
                starts.append(edge.target)
                continue
            kept.append(edge)
            if edge.source not in leading:
                leading.add(edge.source)
                due.append(edge.source)
    number = {point: index for index, point in enumerate(sorted(leading), cfg.entry + 1)}
    end = len(number) + 2
    edges = [Edge(cfg.entry, number[point], Skip()) for point in starts if point in number]
    edges += (replace(e, source=number[e.source], target=number[e.target]) for e in kept)
    edges += (Edge(number[e.source], end, Skip(), e.uses) for e in reads)
    points = [Point(None, None), *map(cfg.at, number), Point(None, None)]
    graph = replace(cfg, program_points=points, edges=edges, labels={})
    return (replace(graph, precondition=None, zeroed=()) if starts[1:] else graph), number


def _may_read(attempt: Attempt, edge: Edge, number: dict[int, int], name: str) -> bool:
    """`found && x > 0` reads `x` only if `found`."""
    (function,) = attempt.results
    domain, states = attempt.domain_in(function), attempt.states(function, number[edge.source])
    return any(
        assume_all(domain, state, tests) is not None
        for node, tests in evaluations(edge.action.expressions)
        if node == Var(name)
        for state in states
    )
