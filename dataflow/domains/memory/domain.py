"""The combinator itself: a numeric domain whose expressions may load and take addresses."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dataflow.core.lattice import Lattice
from dataflow.domains.memory import order
from dataflow.domains.memory.display import of_variables, segment_texts
from dataflow.domains.memory.objects.lifetimes import fill_with_zeros
from dataflow.domains.memory.objects.variables import finish, forget_variable, set_variable
from dataflow.domains.memory.semantics.actions import perform
from dataflow.domains.memory.semantics.conditions import compare
from dataflow.domains.memory.semantics.evaluation import evaluate, prepare, touches_memory
from dataflow.domains.memory.semantics.faults import possible_faults
from dataflow.domains.memory.states.disequalities import Numbers
from dataflow.domains.memory.states.scope import Scope
from dataflow.domains.memory.states.state import MemoryState
from dataflow.domains.memory.states.values import Value
from dataflow.domains.memory.states.workspace import Unreachable, Workspace
from dataflow.domains.numeric import NumericDomain, is_shallow, is_test
from dataflow.domains.values.domain import Bounds
from dataflow_frontend.ir.actions import Action
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.expressions import ZERO, Expr, Num
from dataflow_frontend.ir.places import Load

State = MemoryState | None


class MemoryDomain(NumericDomain[MemoryState]):
    """`base`, in one function of a program that uses memory. It sees only variables and numbers.

    A state of `base` is accepted in place of one of its own, as one in which memory is unknown.
    """

    # A state has only so many cells, segments and facts of order, and only those that the way to
    # it has named. Many more are true, so two states have no least upper bound.
    _has_least_joins = False

    def __init__(self, base: NumericDomain[Any], cfg: CFG, has_segments: bool = True) -> None:
        self.base, self.scope, self.name = base, Scope(base, cfg, has_segments), base.name
        self.top = self._own(base.top)

    def __reduce__(self) -> tuple[Any, ...]:
        return MemoryDomain, (self.base, self.scope.cfg, self.scope.has_segments)

    def __getattr__(self, name: str) -> Any:
        """What only the base has, such as the `values` of a non-relational domain."""
        if name.startswith("_") or name == "base":
            raise AttributeError(name)
        return getattr(self.base, name)

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.base,)

    def _for_graph(self, cfg: CFG) -> Any:
        """The base alone: the analysis combines it anew if that graph needs it."""
        return self.base._for_graph(cfg)

    def _size(self, state: MemoryState) -> int:
        state = self._own(state)
        parts = (state.numbers, *(segment.numbers for segment in state.segments.values()))
        return sum(self.base._size(part.inner) + 3 for part in parts if part is not None)

    def changed(self, state: Any, change: Callable[[Workspace], object]) -> State:
        """`state` after `change` has been made to it."""
        if state is None:
            return None
        work = self._open(state)
        try:
            change(work)
            finish(work)
        except Unreachable:
            return None
        return work.state(self)

    def cleared(self, state: State) -> State:
        """`state` where the function starts, with zeros in the arrays that start with them."""

        def clear(work: Workspace) -> None:
            for name in sorted(map(self.scope.named, self.scope.cfg.function.cleared)):
                if name in self.scope.objects:
                    fill_with_zeros(work, name)

        return self.changed(state, clear)

    def perform(self, state: State, edge: Edge) -> State:
        """The effect of an edge that is neither an assignment nor a test."""
        return self.changed(state, partial(perform, edge=edge))

    def possible_faults(self, state: State, access: Load | Action) -> set[str]:
        """Which of "bounds" and "pointer" the access itself may fail in: a load, a store, a call
        through a pointer, or a call of C's library."""
        faults: set[str] = set()
        self.changed(state, lambda work: faults.update(possible_faults(work, access)))
        return faults

    def segments(self, state: Any) -> list[str]:
        return [] if state is None else segment_texts(self.scope, self._own(state))

    def _own(self, state: Any) -> MemoryState:
        if isinstance(state, MemoryState):
            return state
        return MemoryState(self, self.scope.base, Numbers(state))

    def _open(self, state: Any) -> Workspace:
        return Workspace(self.scope, self._own(state))

    def _assign(self, state: MemoryState, variable: str, value: Expr) -> State:
        if self._is_test_of_memory(state, value):
            outcomes = enumerate(self._split(state, value))
            return self.join_all(self.assign(part, variable, Num(n)) for n, part in outcomes)
        return self.changed(state, lambda work: set_variable(work, variable, _values(work, value)))

    def _is_test_of_memory(self, state: MemoryState, test: Expr) -> bool:
        if not (is_test(test) and is_shallow(test)):
            return False
        pointers = self._own(state).pointers
        return touches_memory(test) or any(map(pointers.get, test.variables))

    def _forget(self, state: MemoryState, variable: str) -> MemoryState:
        return self.changed(state, lambda work: forget_variable(work, variable)) or self.top

    def _compare(self, state: MemoryState, op: str, left: Expr, right: Expr) -> State:
        # C's `(a < b) != 0` is a test of its own.
        if right == ZERO and op in ("==", "!=") and self._is_test_of_memory(state, left):
            return self.assume(state, left, op == "!=")
        return self.changed(state, lambda work: compare(work, op, *_values(work, left, right)))

    def restrict(self, state: State, variable: str, bounds: Bounds) -> State:
        def restrict(numbers: Any) -> Any:
            return self.scope.base.restrict(numbers, variable, bounds)

        if isinstance(state, MemoryState) and not state.segments:
            numbers = restrict(state.numbers)
            is_same = numbers is not None and numbers.inner is state.numbers.inner
            return state if is_same else numbers and replace(state, numbers=numbers)
        return self.changed(state, lambda work: work.apply(restrict))

    def _bounds(self, state: MemoryState, expression: Expr) -> Bounds | None:
        work = self._open(state)
        try:
            values = work.interval(_values(work, expression)[0].number)
        except Unreachable:
            return None
        return values.low, values.high

    def equal(self, a: State, b: State) -> bool:
        if a is None or b is None:
            return a is b
        a, b = self._own(a), self._own(b)
        if a.has_memory_of(b):
            return self.scope.base.equal(a.numbers, b.numbers)
        return self._leq(a, b) and self._leq(b, a)

    def _leq(self, a: MemoryState, b: MemoryState) -> bool:
        mine = self._open(a)
        try:
            return order.implies(mine, self._open(b))
        except Unreachable as empty:
            return empty.args[0] is mine

    def _join(self, a: MemoryState, b: MemoryState) -> MemoryState:
        # Aligning their segments would give another form of the same state.
        if isinstance(a, MemoryState) and isinstance(b, MemoryState) and a.segments and a == b:
            return a
        return self._enlarged(a, b, self.scope.base.join, widens=False)

    def _widen(self, old: MemoryState, new: MemoryState, thresholds: Sequence[int]) -> MemoryState:
        return self._enlarged(old, new, partial(self.scope.base.widen, thresholds=thresholds), True)

    def _enlarged(
        self, a: MemoryState, b: MemoryState, combine: Callable[[Any, Any], Any], widens: bool
    ) -> MemoryState:
        mine = self._open(a)
        try:
            order.enlarge(mine, self._open(b), combine, widens)
        except Unreachable as empty:
            return b if empty.args[0] is mine else a
        return mine.state(self, mine.start.widenings + widens)

    def _narrow(self, old: MemoryState, new: MemoryState) -> State:
        old, new = self._own(old), self._own(new)
        if old.pointers != new.pointers or list(old.cells()) != list(new.cells()):
            return new
        numbers = self.scope.base.narrow(old.numbers, new.numbers)
        return None if numbers is None else replace(new, numbers=numbers)

    def _meet(self, a: MemoryState, b: MemoryState) -> State:
        return self.changed(a, lambda work: order.intersect(work, self._open(b)))

    def _constraints(self, state: MemoryState) -> Sequence[Expr]:
        return self.base._constraints(of_variables(self.scope, self._own(state)))

    def invariant(self, state: State) -> str:
        return self.base.invariant(
            None if state is None else of_variables(self.scope, self._own(state))
        )

    def _show(self, state: MemoryState) -> str:
        numbers, segments = self._own(state).shown.inner, self.segments(state)
        is_blank = segments and self.base.leq(self.base.top, numbers)
        return "; ".join(segments if is_blank else (self.base.show(numbers), *segments))

    def _to_json(self, state: MemoryState) -> Any:
        return self.base.to_json(self._own(state).visible)

    def _without_ranges(self, state: MemoryState, ranges: Mapping[str, Any]) -> MemoryState:
        state = self._own(state)
        numbers = self.scope.base._without_ranges(state.shown, {**self.scope.ranges, **ranges})
        return replace(state, numbers=numbers)


def _values(work: Workspace, *expressions: Expr) -> list[Value]:
    prepare(work, expressions)
    return [evaluate(work, expression) for expression in expressions]
