"""The one analysis that runs any numeric domain on an imp-CFG."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from dataflow.core.analysis import Analysis
from dataflow.core.errors import UsageError
from dataflow.core.lattice import require_lattice
from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NumericDomain
from dataflow.domains.thresholds import Thresholds, automatic_thresholds
from dataflow.domains.values.domain import ValueDomain
from dataflow.numeric.boolean_variables import flag_conditions
from dataflow.numeric.frames import Frames, Return
from dataflow_frontend.ir.actions import Assign, Guard, nodes_in
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge
from dataflow_frontend.ir.expressions import ZERO, Wrap

if TYPE_CHECKING:
    from dataflow.domains.memory.domain import MemoryDomain

_INT_MIN = -(2**31)


class NumericAnalysis(Analysis[Any]):
    """What a numeric domain can say of the variables, in every run that gets here.

    Pass the domain, or subclass and set `values` to a value domain or `domain` to a numeric one.
    """

    graph: CFG
    values: ValueDomain[Any]
    domain: NumericDomain[Any]

    guards = True
    _by_function = True
    _memory: MemoryDomain | None = None
    _may_model_memory = _has_segments = True
    thresholds: Iterable[int] | Literal["auto"] = ()

    def __init__(self, domain: ValueDomain[Any] | NumericDomain[Any] | None = None) -> None:
        if domain is not None and not isinstance(
            require_lattice(domain), ValueDomain | NumericDomain
        ):
            raise UsageError(
                f"{type(domain).__name__} is neither a ValueDomain nor a NumericDomain"
            )
        if isinstance(domain, ValueDomain):
            self.values = domain
        elif domain is not None:
            self.domain = domain
        if not hasattr(self, "domain"):
            if not hasattr(self, "values"):
                raise UsageError(f"{type(self).__name__} needs a value domain or a numeric domain")
            self.domain = Environments(self.values)
        if domain is not None:
            self.name = self.domain.name
        self.lattice = self.domain

    def tuned(
        self,
        *,
        guards: bool = True,
        thresholds: Iterable[int] | Literal["auto"] = (),
        unroll: int = 0,
        partition: int = 0,
        split: bool = False,
        degree: int | None = None,
    ) -> Analysis[Any]:
        """A copy with tests that only prune, with thresholds, or with runs kept apart."""
        if thresholds != "auto" and (
            isinstance(thresholds, str) or not isinstance(thresholds, Iterable)
        ):
            raise UsageError(f"thresholds takes 'auto' or a list of numbers, not {thresholds!r}")
        tuned = copy.copy(self)
        tuned.guards = guards
        if degree is not None:
            tuned.domain = tuned.lattice = self.domain._with_degree(degree)
            if tuned.domain is self.domain:
                raise UsageError(f"'degree' is for polynomials, and {self.name} does not take it")
        tuned.thresholds = "auto" if thresholds == "auto" else tuple(map(int, thresholds))
        if not (unroll or partition or split):
            return tuned
        from dataflow.numeric.trace_partitioning import Partitioned

        return Partitioned(tuned, unroll, partition, split)

    def setup(self) -> None:
        if not isinstance(self.graph, CFG):
            raise UsageError(f"{self.name} needs the imp-CFG of a program, not just any graph")
        self.domain = self.domain._for_graph(self.graph)
        self._frames = Frames(self.domain)
        self._memory = None
        if self._models_memory():
            from dataflow.numeric.memory_frames import MemoryFrames

            self._frames = frames = MemoryFrames(self.domain, self.graph, self._has_segments)
            self.domain = self._memory = frames.memory
        thresholds = self.thresholds
        thresholds = automatic_thresholds(self.graph) if thresholds == "auto" else thresholds
        self.lattice = Thresholds(self.domain, thresholds) if thresholds else self.domain
        self._flags = flag_conditions(self.graph)
        self._ranges = _useful_ranges(self.graph)

    def _models_memory(self) -> bool:
        """A user's subclass with effects of its own expects the states of its own domain."""
        if not (self._may_model_memory and (self.graph.program or self.graph).uses_memory):
            return False
        methods = (type(self).effect, type(self).boundary)
        return all(method.__module__.startswith("dataflow.") for method in methods)

    def boundary(self) -> Any:
        state = self.domain.top
        if self._memory is not None:
            state = self._memory.cleared(state)
        for variable in self.graph.zeroed:
            state = self.domain.assign(state, variable, ZERO)
        precondition = self.graph.precondition
        return state if precondition is None else self.domain.assume(state, precondition)

    def effect(self, edge: Edge, state: Any) -> Any:
        domain, action = self.domain, edge.action
        if self._ranges:
            state = self._in_ranges(state, edge.uses)
        if isinstance(action, Assign):
            return domain.assign(state, action.variable, action.value)
        if isinstance(action, Guard):
            refined = domain.assume(state, action.condition, action.outcome)
            for condition in self._flags.get(edge, ()):
                refined = domain.assume(refined, condition, action.outcome)
            return refined if self.guards or refined is None else state
        if self._memory is not None:
            return self._memory.perform(state, edge)
        for expression in action.expressions:
            if expression.operands and domain.bounds(state, expression) is None:
                return None
        for variable in edge.writes:
            if variable != MEMORY:
                state = domain.forget(state, variable)
        return state

    def enter(self, call: Any, state: Any) -> Any:
        return self._frames.enter(call, self._evaluating(call, state))

    def combine(self, call: Any, before: Any, after: Any) -> Any:
        meet, waiting, leaving, resuming = self._frames.return_from(call)
        return resuming(meet(waiting(self._evaluating(call, before)), leaving(after)))

    def _return_from(self, call: Any) -> Return:
        """`combine` in steps. That of a user's subclass is one step."""
        if type(self).combine is not NumericAnalysis.combine:
            return Return(partial(self.combine, call))
        steps = self._frames.return_from(call)
        return steps._replace(waiting=lambda before: steps.waiting(self._evaluating(call, before)))

    def _evaluating(self, call: Any, state: Any) -> Any:
        return self._in_ranges(state, (name for e in call.arguments for name in e.variables))

    def _in_ranges(self, state: Any, variables: Iterable[str]) -> Any:
        for variable in variables:
            if variable in self._ranges:
                state = self.domain.restrict(state, variable, self._ranges[variable])
        return state

    def _within_frame(self, value: Any) -> Any:
        return self._frames.without_ghosts(self.graph, value)

    def show(self, value: Any) -> str:
        return self.domain.show(self._displayed(value))

    def to_json(self, value: Any) -> Any:
        return self.domain.to_json(self._displayed(value))

    def details(self, value: Any) -> dict[str, Any]:
        segments = self._memory.segments(value) if self._memory else []
        return {"invariant": self.invariant(value)} | ({"segments": segments} if segments else {})

    def states(self, value: Any) -> list[Any]:
        """`value` as a list of the domain's states, as a partitioned analysis gives it too."""
        return [] if value is None else [value]

    def invariant(self, value: Any) -> str:
        """`value` as one IMP condition, ready for an `assert`."""
        return self.domain.invariant(value)

    def _displayed(self, value: Any) -> Any:
        if value is None or not self.graph.ranges:
            return value
        return self.domain._without_ranges(value, self.graph.ranges)


def _useful_ranges(cfg: CFG) -> dict[str, tuple[int, int]]:
    """The types' ranges that are worth telling a domain, which it is whenever a variable is read.

    Those of `int` and wider signed types slow relational domains and help only to rule out
    wrapping, so they are left out where no signed value wraps.
    """
    if not cfg.ranges:
        return {}
    nodes = (node for edge in cfg.edges for node in nodes_in(edge.action))
    wraps = any(isinstance(node, Wrap) and node.signed for node in nodes)
    return {name: bounds for name, bounds in cfg.ranges.items() if wraps or bounds[0] > _INT_MIN}
