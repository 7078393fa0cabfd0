"""Solving with contexts, and joining the values of each function over them."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, TypeVar

from dataflow.core.analysis import Analysis, in_set
from dataflow.core.genkill import GenKill
from dataflow.core.result import Result
from dataflow.interprocedural.bindings import Binding, WholeBinding
from dataflow.interprocedural.call_graph import CallGraph
from dataflow.interprocedural.masks import MaskBinding
from dataflow.interprocedural.procedures import Procedures
from dataflow.solvers.calls.call_strings import solve_call_strings
from dataflow.solvers.calls.functional import solve_functional
from dataflow.solvers.calls.mask_summaries import solve_mask_summaries
from dataflow.solvers.calls.procedures import Entering, Instance, Solved
from dataflow.solvers.calls.unknowns import system_result
from dataflow.solvers.system import Settings
from dataflow_frontend.ir.cfg import CFG
from dataflow_frontend.ir.program import Program

V = TypeVar("V")


def procedures_of(program: Program, analysis: Analysis[Any]) -> Procedures:
    calls = CallGraph(program)
    has_hooks = analysis._defines("enter") or analysis._defines("combine")
    if isinstance(analysis, GenKill) and analysis._is_declared() and not has_hooks:
        return Procedures(MaskBinding(analysis, calls))
    return Procedures((Binding if analysis._by_function else WholeBinding)(analysis, calls))


def solve_across_calls(
    program: Program, analysis: Analysis[Any], settings: Settings, depth: int | None
) -> AcrossCalls:
    """By call strings of that `depth`, or else by summaries."""
    procedures = procedures_of(program, analysis)
    binding, entries = procedures.binding, procedures.entries
    if depth is not None:
        solved = solve_call_strings(entries, depth, binding.common_lattice(), settings)
    # A must fact that others carry may come by one on this path and by another on that.
    elif isinstance(binding, MaskBinding) and not (binding.carriers and analysis.kind == "must"):
        bases = {each: binding.basis(procedures.graphs[each]) for each in procedures.called}
        solved = solve_mask_summaries(entries, bases, binding.common_lattice(), settings)
    else:
        solved = solve_functional(entries, list(procedures.graphs), settings)
    return AcrossCalls(procedures, solved)


@dataclass(frozen=True, eq=False, repr=False)
class FunctionResult(Result[V]):
    """One function's part of a `ProgramResult`."""

    _solution: AcrossCalls | None = None

    def across(self, number: int) -> V | None:
        """What the edge with that number gives to its far side, a call's effect included."""
        assert self._solution is not None
        value: V | None = self._solution.across(self.analysis.graph, number)
        return value

    def solved_edge(self, number: int) -> Any:
        """The edge with that number, with the points that the facts speak of."""
        assert self._solution is not None
        binding, cfg = self._solution.binding, self.analysis.graph
        solved = binding.calls.callees.get(cfg.name, cfg) if cfg not in binding.parts else cfg
        has_own_edges = isinstance(binding, MaskBinding) and solved in binding.parts
        return (binding.parts[solved] if has_own_edges else cfg).edges[number]

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_solution": None}


class AcrossCalls:
    def __init__(self, procedures: Procedures, solved: Solved) -> None:
        self.procedures, self.solved, self.stats = procedures, solved, solved.stats
        self.binding = procedures.binding
        self._unbound = copy.copy(self.binding.analysis)
        self.instances: dict[str, list[Instance]] = {}
        for instance in solved.instances:
            if not instance.auxiliary:
                self.instances.setdefault(instance.procedure.name, []).append(instance)

    def result(self, cfg: CFG) -> Result[Any] | None:
        """None for a function that no call reaches, if it has values all the same: backward."""
        instances = self.instances.get(cfg.name, [])
        if not instances and self.binding.analysis.direction == "backward":
            return None
        shown, solved = self.binding.shown(cfg), self.solved
        value_at = partial(self.value_at, shown, instances)

        def holds_at(point: int, fact: Any) -> bool:
            return (value := value_at(point)) is not None and in_set(value, fact)

        widened = frozenset(cfg.points[point] for each in instances for point in each.widened)
        numbers = {point: number for number, point in enumerate(cfg.points)}
        return FunctionResult(
            numbers,
            value_at,
            solved.solver,
            solved.stats,
            None,
            widened,
            shown,
            holds_at,
            self._unbound,
            self,
        )

    def value_at(self, shown: Analysis[Any], instances: Sequence[Instance], point: int) -> Any:
        return joined(shown, (each.at(point) for each in instances if each.counts_at(point)))

    def across(self, cfg: CFG, number: int) -> Any:
        values = (
            instance.procedure.decoded(self.solved.along(instance, index))
            for instance in self.instances.get(cfg.name, ())
            for index in instance.procedure.by_number.get(number, ())
        )
        return joined(self.binding.shown(cfg), values)

    @cached_property
    def _by_context(self) -> dict[str, dict[str, list[Instance]]]:
        derived = list(self.solved.derive())
        told_apart = {instance.procedure for instance in derived}
        own = (each for some in self.instances.values() for each in some)
        grouped: dict[str, dict[str, list[Instance]]] = {}
        for instance in (*(each for each in own if each.procedure not in told_apart), *derived):
            contexts = grouped.setdefault(instance.procedure.name, {})
            contexts.setdefault(self.context_text(instance), []).append(instance)
        return grouped

    def contexts(self, name: str, point: Hashable) -> list[tuple[str, Any]] | None:
        if name not in self._by_context:
            return None
        cfg = self.binding.calls.program.functions[name]
        shown, number = self.binding.shown(cfg), cfg.points.index(point)  # type: ignore[arg-type]
        values = (
            (text, self.value_at(shown, some, number))
            for text, some in self._by_context[name].items()
        )
        return [(text, value) for text, value in values if value is not None]

    def context_text(self, instance: Instance) -> str:
        if not isinstance(instance.context, Entering):
            return str(instance.context)
        procedure = instance.procedure
        if procedure in self.procedures.entries:
            return "[]"
        return self._shown(instance).show(procedure.decoded(instance.context.value))

    def _shown(self, instance: Instance) -> Analysis[Any]:
        return self.binding.shown(self.procedures.graphs[instance.procedure])

    @cached_property
    def system(self) -> Result[Any]:
        return system_result(self.solved, self.context_text, self._shown(self.solved.instances[0]))


def joined(analysis: Analysis[Any], values: Iterable[Any]) -> Any:
    reached = [value for value in values if value is not None]
    if len(reached) < 2:
        return reached[0] if reached else None
    # Its lattice would be made only for this, from every edge.
    if isinstance(analysis, GenKill):
        return reduce(frozenset.__and__ if analysis.kind == "must" else frozenset.__or__, reached)
    return reduce(analysis.lattice.join, reached)
