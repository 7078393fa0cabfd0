"""The state of a fixpoint computation, and the one way in which a point gets a new value.

The solvers differ only in the order of their visits. They end if the effects are monotone and
the lattice has finite ascending chains or a widening; otherwise the round limit stops them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from dataflow.core.errors import NotConverged
from dataflow.core.result import Operation, Stats
from dataflow.solvers.system import Settings, System
from dataflow.solvers.weak_topological_order import weak_order

V = TypeVar("V")

DEFAULT_NARROWING = 16
_MAX_PENDING_SHOWN = 256  # keeps a trace linear in the number of visits

# A value for a point, how it came about, and the rules that were evaluated for it.
Proposal: TypeAlias = tuple[V, Operation, list[int]]
# As `Step`, with numbers for points and edges and with encoded values.
Visit: TypeAlias = tuple[int, int, Operation, Any, bool, list[int], list[int]]


class Iteration(Generic[V]):
    """`dirty` marks, by position in the weak order, the points that have to be visited."""

    def __init__(self, system: System[V], settings: Settings) -> None:
        self.system, self.settings, self.lattice = system, settings, system.lattice
        size = len(system.names)
        self.values = [self.lattice.bottom] * size
        for point, value in system.start.items():
            self.values[point] = value

        self.rules_for: list[list[int]] = [[] for _ in range(size)]
        self.readers: list[list[int]] = [[] for _ in range(size)]
        self.successors: list[list[int]] = [[] for _ in range(size)]
        for index, (target, sources, _, _) in enumerate(system.rules):
            self.rules_for[target].append(index)
            for source in sources:
                self.readers[source].append(index)
                self.successors[source].append(target)
        self.weak = weak_order(self.successors, [*system.start, *system.sweep])
        self.rank = [0] * size
        for position, point in enumerate(self.weak.order):
            self.rank[point] = position

        self.dirty = bytearray(b"\1") * size
        self.stale = [True] * len(system.rules)
        self.outputs = [self.lattice.bottom] * len(system.rules)

        self.widens = settings.widening and self.lattice.needs_widening
        self.narrowing = DEFAULT_NARROWING if settings.narrowing is None else settings.narrowing
        self.max_rounds = settings.max_rounds or (1000 + 2 * size) * (10 if self.widens else 1)
        self.growths = dict.fromkeys(self.weak.loop_end, 0)
        self.descents = dict.fromkeys(self.weak.loop_end, 0)

        self.visits = [0] * size
        self.rounds = self.evaluations = self.widenings = self.narrowings = 0
        self.stages = 1
        self.widened: set[int] = set()
        self._sweeps, self._swept = 1, set[int]()
        self.log: list[Visit] = []
        self.report: Callable[[Visit], None] = self.log.append

    def visit(self, point: int, descending: bool = False) -> bool:
        """Recompute `point`, and tell whether its value changed."""
        return self.commit(point, self.propose(point, descending))

    def propose(self, point: int, descending: bool) -> Proposal[V]:
        self.dirty[self.rank[point]] = False
        values, stale, rules, evaluated = self.values, self.stale, self.rules_for[point], []
        for index in rules:
            if stale[index]:
                stale[index] = False
                _, sources, function, edges = self.system.rules[index]
                if len(sources) == 1:
                    self.outputs[index] = function(values[sources[0]])
                else:
                    self.outputs[index] = function(*[values[source] for source in sources])
                self.evaluations += len(edges)
                evaluated.append(index)
        if point not in self.growths:
            return self._inflow(point, rules), "join", evaluated
        if descending:
            return self._descend(point), "narrow", evaluated
        if self.widens:
            return *self._ascend(point), evaluated
        return self.lattice.join(values[point], self._inflow(point, rules)), "join", evaluated

    def commit(self, point: int, proposal: Proposal[V]) -> bool:
        value, operation, evaluated = proposal
        self.visits[point] += 1
        old = self.values[point]
        changed = value is not old and not self.lattice.equal(old, value)
        if changed:
            self._replace(point, value)
        if self.settings.trace:
            self._record(point, operation if changed else "join", changed, evaluated)
        return changed

    def restart(self, points: Iterable[int]) -> None:
        """Forget all about `points`."""
        for point in points:
            value = self.system.start.get(point, self.lattice.bottom)
            self.dirty[self.rank[point]] = True
            if point in self.growths:
                self.growths[point] = self.descents[point] = 0
            if self.values[point] is not value:
                self._replace(point, value)
                if self.settings.trace:
                    self._record(point, "restart", True, [])

    def covers(self, point: int) -> bool:
        """Whether the value at `point` satisfies its inequations, as last evaluated."""
        value = self.values[point]
        return all(self.lattice.leq(self.outputs[rule], value) for rule in self.rules_for[point])

    def check_limit(self, point: int, rounds: int) -> None:
        if rounds > self.max_rounds:
            raise NotConverged(self.system.names[point], self.max_rounds)

    def stats(self) -> Stats:
        rounds = self.rounds or max(self.visits, default=0)
        return Stats(rounds, self.evaluations, self.widenings, self.narrowings)

    def _inflow(self, point: int, rules: Sequence[int]) -> V:
        if not rules:
            return self.system.start.get(point, self.lattice.bottom)
        value = self.outputs[rules[0]]
        for index in rules[1:]:
            value = self.lattice.join(value, self.outputs[index])
        if point in self.system.start:
            value = self.lattice.join(self.system.start[point], value)
        return value

    def _ascend(self, head: int) -> tuple[V, Operation]:
        # Only what comes round the loop is widened. What enters from outside is joined, so an
        # inner loop does not throw away the bounds of an outer loop's counter.
        lattice, value, rank = self.lattice, self.values[head], self.rank
        returning = []
        for index in self.rules_for[head]:
            output = self.outputs[index]
            if any(rank[source] >= rank[head] for source in self.system.rules[index][1]):
                returning.append(output)
            elif not lattice.leq(output, value):
                value = lattice.join(value, output)
        returning = [output for output in returning if not lattice.leq(output, value)]
        if not returning:
            return value, "join"
        joined = lattice.join_all([value, *returning])
        if lattice.equal(value, lattice.bottom):
            return joined, "join"
        self.growths[head] += 1
        if self.growths[head] <= self.settings.widening_delay:
            return joined, "join"
        self.widenings += 1
        self.widened.add(head)
        return lattice.widen(value, joined), "widen"

    def _descend(self, head: int) -> V:
        old = self.values[head]
        if self.descents[head] >= self.narrowing:
            return old
        new = self._inflow(head, self.rules_for[head])
        if not self.lattice.leq(new, old):
            return old
        new = self.lattice.narrow(old, new)
        if self.lattice.leq(old, new):
            return old
        self.descents[head] += 1
        self.narrowings += 1
        return new

    def _replace(self, point: int, value: V) -> None:
        self.values[point] = value
        for index in self.readers[point]:
            self.stale[index] = True
        for successor in self.successors[point]:
            self.dirty[self.rank[successor]] = True

    def _record(self, point: int, operation: Operation, changed: bool, rules: list[int]) -> None:
        pending: list[int] = []
        position = self.dirty.find(1)
        while position >= 0 and len(pending) < _MAX_PENDING_SHOWN:
            pending.append(self.weak.order[position])
            position = self.dirty.find(1, position + 1)
        edges = [edge for index in rules for edge in self.system.rules[index][3]]
        if point in self._swept:
            self._sweeps, self._swept = self._sweeps + 1, set()
        self._swept.add(point)
        round_ = self.rounds or self._sweeps
        self.report((point, round_, operation, self.values[point], changed, edges, pending))
