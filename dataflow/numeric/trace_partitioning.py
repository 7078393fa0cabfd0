"""Trace partitioning (Mauborgne and Rival, 2005): one numeric state for each recent history."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from dataflow.core.analysis import Analysis
from dataflow.core.errors import UsageError
from dataflow.core.lattice import Lattice
from dataflow.domains.numeric import is_test
from dataflow.numeric.case_splitting import Case, assume_all, split_cases
from dataflow.numeric.histories import Histories, History
from dataflow_frontend.ir.actions import Assert, Assign, Guard
from dataflow_frontend.ir.cfg import CFG, Edge

_MOST_CASES = 4


class _States(dict[History, Any]):
    """Never changed once it is made, so it can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


Partition: TypeAlias = Mapping[History, Any] | None


class _Partitions(Lattice[Partition]):
    bottom = None

    def __init__(self, base: Lattice[Any], is_peeled: Callable[[History], bool]) -> None:
        self.base, self.is_peeled = base, is_peeled

    def join(self, a: Partition, b: Partition) -> Partition:
        if a is None or b is None:
            return b if a is None else a
        return _States({**a, **{h: self.base.join(a.get(h), state) for h, state in b.items()}})

    def meet(self, a: Partition, b: Partition) -> Partition:
        return _in_both(a, b, self.base.meet)

    def leq(self, a: Partition, b: Partition) -> bool:
        return all(self.base.leq(state, (b or {}).get(h)) for h, state in (a or {}).items())

    def equal(self, a: Partition, b: Partition) -> bool:
        if a is None or b is None:
            return a is b
        return a.keys() == b.keys() and all(
            s is b[h] or self.base.equal(s, b[h]) for h, s in a.items()
        )

    def widen(self, old: Partition, new: Partition) -> Partition:
        if old is None or new is None:
            return new if old is None else old
        widened = _States(old)
        for history, state in new.items():
            if not self.base.leq(state, old.get(history)):
                grow = self.base.join if self.is_peeled(history) else self.base.widen
                widened[history] = grow(old.get(history), state)
        return widened

    def narrow(self, old: Partition, new: Partition) -> Partition:
        return _in_both(old, new, self.base.narrow)

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.base,)


def _in_both(a: Partition, b: Partition, lower: Callable[[Any, Any], Any]) -> Partition:
    if a is None or b is None:
        return None
    return _reached((h, lower(a[h], state)) for h, state in b.items() if h in a) or None


def _reached(states: Iterable[tuple[History, Any]]) -> _States:
    return _States({history: state for history, state in states if state is not None})


class Partitioned(Analysis[Partition]):
    """A numeric analysis that keeps runs apart by their recent branches and passes of loops."""

    graph: CFG
    _by_function = True
    # For a graph and a loop head, cases that cover all states and are kept apart from there on.
    _cases_at: Callable[[CFG, int], Sequence[Case]] | None = None

    def __init__(self, base: Any, unroll: int, partition: int, split: bool) -> None:
        if min(unroll, partition) < 0:
            raise UsageError("unroll and partition must be at least 0")
        # The `NumericAnalysis` that makes this one.
        self.base, self.unroll, self.partition, self.split = base, unroll, partition, split
        self.name, self.domain = base.name, base.domain

    def setup(self) -> None:
        self.base = self.base.on(self.graph)
        self.domain = self.base.domain
        self._histories = Histories(self.graph, self.unroll, self.partition)
        self.lattice = _Partitions(self.base.lattice, self._histories.is_peeled)
        self._cases = {edge: self._cases_of(edge) for edge in self.graph.edges}
        heads = self._histories.loops.heads
        self._phases = {h: self._cases_at(self.graph, h) for h in heads} if self._cases_at else {}
        self._last: dict[Edge, dict[History, tuple[Any, list[Any]]]] = {}

    def boundary(self) -> Partition:
        state = self.base.boundary()
        return None if state is None else _States({self._histories.at_entry(): state})

    def effect(self, edge: Edge, value: Partition) -> Partition:
        # From one pass to the next most partitions stay the same, and so do their results.
        last, current = self._last.get(edge, {}), {}
        after = _States()
        for history, state in (value or {}).items():
            known = last.get(history)
            if known is None or known[0] is not state:
                known = (state, list(self._outcomes(edge, state)))
            current[history] = known
            for case, outcome in enumerate(known[1]):
                if outcome is not None:
                    later = self._histories.after(
                        history, edge, case if len(known[1]) > 1 else None
                    )
                    after[later] = self.domain.join(after.get(later), outcome)
        self._last[edge] = current
        return self._by_phase(after, edge.target)

    def _by_phase(self, states: _States, point: int) -> Partition:
        if point not in self._phases:
            return states or None
        apart = _States()
        for history, state in states.items():
            for phase, case in enumerate(self._phases[point]):
                if (part := assume_all(self.domain, state, case)) is not None:
                    later = history._replace(phase=phase)
                    apart[later] = self.domain.join(apart.get(later), part)
        return apart or None

    def enter(self, call: Any, value: Partition) -> Partition:
        entered = (self.base.enter(call, state) for state in (value or {}).values())
        state = self.domain.join_all(entered)
        return None if state is None else _States({History(): state})

    def combine(self, call: Any, before: Partition, after: Partition) -> Partition:
        """The callee's last branches stay apart until the next call."""
        meet, waiting, leaving, resuming = self.base._return_from(call)
        ends = [(inner.branches, leaving(end)) for inner, end in (after or {}).items()]
        met: dict[History, Any] = {}
        for history, state in (before or {}).items() if ends else ():
            onward, state = self._histories.after(history, call.edge, None), waiting(state)
            for branches, end in ends:
                later = onward._replace(callee=branches)
                met[later] = self.domain.join(met.get(later), meet(state, end))
        resumed = ((history, resuming(state)) for history, state in met.items())
        return self._by_phase(_reached(resumed), call.edge.target)

    def _within_frame(self, value: Partition) -> Partition:
        return value and _States({h: self.base._within_frame(state) for h, state in value.items()})

    def _lattice_across_calls(self) -> Lattice[Partition]:
        return _Partitions(self.base.lattice, lambda history: False)

    def _cases_of(self, edge: Edge) -> Sequence[Case]:
        action, cases = edge.action, []
        if self.split and self.base.guards:
            if isinstance(action, Guard) and not isinstance(action, Assert):
                cases = split_cases([(action.condition, action.outcome)], _MOST_CASES)
            elif isinstance(action, Assign) and is_test(action.value):
                cases = [((action.value, outcome),) for outcome in (True, False)]
        return cases if len(cases) > 1 else [()]

    def _outcomes(self, edge: Edge, state: Any) -> Iterator[Any]:
        for case in self._cases[edge]:
            part = assume_all(self.domain, state, case)
            part = part if part is None else self.base.effect(edge, part)
            if case and isinstance(edge.action, Assign):
                part = self.domain.restrict(part, edge.action.variable, (int(case[0][1]),) * 2)
            yield part

    def states(self, value: Partition) -> list[Any]:
        """The states of all histories, less those that another one includes."""
        kept: list[Any] = []
        for state in (value or {}).values():
            if not any(self.domain.leq(state, other) for other in kept):
                kept = [other for other in kept if not self.domain.leq(other, state)] + [state]
        return kept

    def show(self, value: Partition) -> str:
        return (
            _either([self.base.show(state) for state in self.states(value)], "or") or "unreachable"
        )

    def to_json(self, value: Partition) -> Any:
        return self.base.to_json(self.domain.join_all((value or {}).values()))

    def details(self, value: Partition) -> dict[str, Any]:
        cases = list(map(self.base.to_json, self.states(value)))
        return {"invariant": self.invariant(value), "cases": cases}

    def invariant(self, value: Partition) -> str:
        return _either(list(map(self.base.invariant, self.states(value))), "||") or "false"


def _either(texts: list[str], word: str) -> str:
    return texts[0] if len(texts) == 1 else f" {word} ".join(f"({text})" for text in sorted(texts))
