"""The numeric analysis as the checker runs it: within a budget, on the variables that matter."""

from __future__ import annotations

from typing import Any

from dataflow.checker.budget import Budget
from dataflow.checker.proofs.relevance import Relevance
from dataflow.checker.proofs.widening_up_to import UpToConditions
from dataflow.checker.sites import nonzero_divisors
from dataflow.domains.environments import Environments
from dataflow.domains.numeric import NumericDomain
from dataflow.numeric.analysis import NumericAnalysis
from dataflow.numeric.case_splitting import Case, assume_all
from dataflow_frontend.ir.actions import Assign, nodes_in
from dataflow_frontend.ir.cfg import Edge

_WORK_PER_STEP = 25
_STEPS_PER_SAMPLE = 16
_STEPS_PER_CALL = 8
_WITH_MEMORY = 3


class Meter:
    """Charges a step of a domain by the size of its state, which it looks at now and then.

    A product takes the step in each of its parts. That counts toward the limit on all work, but
    not against the attempt's share, so that it gets as far as one domain would.
    """

    def __init__(self, domain: NumericDomain[Any], budget: Budget, grows: bool = True) -> None:
        self.domain, self.budget, self._grows = domain, budget, grows
        self._steps, self._work, self._surcharge = 0, _WORK_PER_STEP, 0

    def step(self, state: Any, times: float = 1) -> None:
        if self._grows and not self._steps % _STEPS_PER_SAMPLE and state is not None:
            terms = self.domain._size(state)
            linear = _WORK_PER_STEP * 2 + 20 * terms
            self._work = linear + terms * terms
            self._surcharge = linear * self.domain.name.count("+")
        self._steps += 1
        self.budget.overhead(self._surcharge * times)
        self.budget.spend(self._work * times)


class Checking(NumericAnalysis):
    """A numeric analysis that knows that a run goes on only past divisors other than zero.

    With `relevance`, it forgets all other variables. With `all_ranges`, it knows the range of every
    type. With `up_to`, its widening keeps the program's own conditions.
    """

    def __init__(
        self,
        domain: NumericDomain[Any],
        budget: Budget,
        relevance: Relevance | None = None,
        all_ranges: bool = False,
        up_to: bool = False,
    ) -> None:
        super().__init__(domain)
        self.budget, self.relevance = budget, relevance
        self.all_ranges, self.up_to = all_ranges, up_to

    def setup(self) -> None:
        super().setup()
        is_relational = not isinstance(self.domain, Environments)
        self.meter = Meter(self.domain, self.budget, is_relational)
        self._edges: dict[Edge, tuple[Case, list[str], float]] = {}
        if self.up_to:
            self.lattice = UpToConditions(self.domain, self.graph)
        if self.all_ranges:
            self._ranges = dict(self.graph.ranges)

    def effect(self, edge: Edge, state: Any) -> Any:
        if edge not in self._edges:
            dying = self.relevance.dying(self.graph, edge) if self.relevance else []
            self._edges[edge] = (
                nonzero_divisors(edge.action),
                dying,
                _weight(edge, dying) * (_WITH_MEMORY if self._memory else 1),
            )
        divisors, dying, weight = self._edges[edge]
        self.meter.step(state, weight)
        state = assume_all(self.domain, state, divisors)
        is_wasted = isinstance(edge.action, Assign) and edge.action.variable in dying
        if state is not None and not is_wasted:
            state = super().effect(edge, state)
        for variable in dying:
            state = self.domain.forget(state, variable)
        return state

    def enter(self, call: Any, state: Any) -> Any:
        self.meter.step(state, _STEPS_PER_CALL)
        return super().enter(call, state)

    def combine(self, call: Any, before: Any, after: Any) -> Any:
        self.meter.step(after, _STEPS_PER_CALL)
        return super().combine(call, before, after)


def _weight(edge: Edge, dying: list[str]) -> float:
    """In steps such as `x := y + 1`."""
    nodes = sum(1 for _ in nodes_in(edge.action))
    return (1 + nodes + len(edge.uses) + len(edge.writes) + len(dying)) / 6
