"""The functional approach (Sharir and Pnueli, 1981): a callee is solved for each value that enters.

A call that meets a new context solves the callee first. One that meets a context still being solved
takes an assumed result, which is raised until the callee bears it out. What was solved on such an
assumption is provisional, and is found as strongly connected components are (Tarjan, 1972).
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from dataflow.core.errors import NotConverged
from dataflow.core.result import Stats
from dataflow.solvers.calls.contexts import ContextLimits
from dataflow.solvers.calls.procedures import Entering, Instance, Procedure, Solved, Visit
from dataflow.solvers.calls.work import total
from dataflow.solvers.engine import SOLVERS, choose_solver
from dataflow.solvers.iteration import Iteration
from dataflow.solvers.mop import hashable
from dataflow.solvers.system import Rule, Settings, System

# The results of the first levels of a recursion are joined, so that a relation can show.
_JOINS_BEFORE_WIDENING = 3
_MAX_PASSES = 1000
# Python limits the depth of each thread's stack, so deeper calls go on in a new one.
_CALLS_A_THREAD = 32


@dataclass(eq=False)
class _Summary(Instance):
    """`result` is what callers get. `low` is the earliest `index` whose assumption it rests on."""

    result: Any = None
    assumed: Any = None
    growths: int = 0
    index: int = 0
    low: int = 0
    is_active: bool = False
    is_solved: bool = False
    is_final: bool = False
    was_assumed: bool = False


def solve_functional(
    entries: Sequence[Procedure], procedures: Sequence[Procedure], settings: Settings
) -> Solved:
    solver = _Functional(procedures, settings)
    roots = [solver.summary(entry, entry.compiled.boundary, None) for entry in entries]
    # An iteration passes through contexts that its final values no longer lead to.
    used: dict[Instance, None] = dict.fromkeys(roots)
    pending: list[Instance] = list(roots)
    for instance in pending:
        for callee in instance.entered.values():
            if callee not in used:
                used[callee] = None
                pending.append(callee)
    passed = [visit.instance for visit in solver.log if visit.instance not in used]
    for instance in passed:
        instance.auxiliary = True
    instances = [*used, *dict.fromkeys(passed)]
    starts: dict[Instance, Any] = {root: root.context.value for root in roots}
    log = solver.log if settings.trace else None
    return Solved(instances, solver.name, total(solver.work), log, starts)


class _Functional:
    def __init__(self, procedures: Sequence[Procedure], settings: Settings) -> None:
        self.settings, self.limits = settings, ContextLimits(procedures, settings)
        self.name = choose_solver(procedures[0].compiled.lattice, settings)
        self.known: dict[tuple[Procedure, Hashable], _Summary] = {}
        self.active: dict[Procedure, list[Any]] = {each: [] for each in procedures}
        self.provisional: list[_Summary] = []
        self.depth = self.clock = 0
        self.work: list[Stats] = []
        self.log: list[Visit] = []

    def summary(self, procedure: Procedure, value: Any, call: tuple[Any, int] | None) -> _Summary:
        """`call` is the instance that asks, and its transition."""
        lattice = procedure.lattice
        found = self.known.get((procedure, hashable(value, lattice)))
        if found is None:
            value = self.limits.context_for(procedure, value, self.active[procedure])
            new = _Summary(procedure, Entering(value), assumed=lattice.bottom)
            found = self.known.setdefault((procedure, hashable(value, lattice)), new)
        if found.is_active:
            found.result, found.was_assumed = found.assumed, True
        elif not found.is_solved:
            self.depth += 1
            if self.depth % _CALLS_A_THREAD:
                self._settle(found, call)
            else:
                _in_new_thread(lambda: self._settle(found, call))
            self.depth -= 1
        if call is not None and not found.is_final:
            call[0].low = min(call[0].low, found.index if found.is_active else found.low)
        return found

    def _settle(self, summary: _Summary, call: tuple[Any, int] | None) -> None:
        procedure, settings = summary.procedure, self.settings
        lattice, active, mark = procedure.lattice, self.active[procedure], len(self.provisional)
        self.clock += 1
        summary.index = summary.low = self.clock
        summary.is_active = True
        active.append(summary.context.value)

        def solve() -> Any:
            for dependant in self.provisional[mark:]:
                dependant.is_solved = False
            del self.provisional[mark:]
            summary.was_assumed = False
            if max(summary.growths, len(active)) > (settings.max_rounds or _MAX_PASSES):
                rounds = settings.max_rounds or _MAX_PASSES
                raise NotConverged(procedure.entry, rounds, procedure.name)
            return self._solve(summary, call)

        result, widened = solve(), False
        while summary.was_assumed and not lattice.leq(result, summary.assumed):
            summary.growths += 1
            joined = lattice.join(summary.assumed, result)
            early = summary.growths <= _JOINS_BEFORE_WIDENING + settings.widening_delay
            if settings.widening and lattice.needs_widening and not early:
                joined, widened = lattice.widen(summary.assumed, joined), True
                summary.widened.add(procedure.end)
                self.work.append(Stats(0, 0, 1, 0))
            summary.assumed = joined
            result = solve()
        is_root = summary.low == summary.index
        if widened and is_root and settings.narrowing != 0:
            # The result is sound by now, so whatever follows from assuming it is sound too.
            narrowed = lattice.narrow(summary.assumed, result)
            if not lattice.leq(summary.assumed, narrowed):
                summary.assumed = narrowed
                self.work.append(Stats(0, 0, 0, 1))
                result = solve()
        active.pop()
        summary.result, summary.is_active, summary.is_solved = result, False, True
        self.provisional.append(summary)
        if summary.low == summary.index:
            for settled in self.provisional[mark:]:
                settled.is_final = True
            del self.provisional[mark:]

    def _solve(self, summary: _Summary, call: tuple[Any, int] | None) -> Any:
        """One solution of the function's own inequations, and the value at its end."""
        procedure, flow = summary.procedure, summary.procedure.flow
        summary.callees, summary.entered = {}, {}
        rules: list[Rule] = []
        for k in procedure.taken:
            is_call = procedure.edges[k].call is not None
            effect = self._calling(summary, k) if is_call else procedure.effect(k)
            rules.append((flow.heads[k], (flow.tails[k],), effect, (k,)))
        start = {procedure.start: summary.context.value}
        sweep = range(len(flow.points))[:: 1 if flow.forward else -1]
        system = System(procedure.compiled.lattice, flow.points, start, rules, sweep)
        state = Iteration(system, self.settings)
        if self.settings.trace:
            state.report = self._tracing(summary, call)
        try:
            SOLVERS[self.name](state)
        except NotConverged as error:
            raise NotConverged(
                error.point, error.rounds, error.function or procedure.name
            ) from None
        self.work.append(state.stats())
        summary.values = state.values
        summary.widened |= state.widened
        return state.values[procedure.end]

    def _calling(self, caller: _Summary, index: int) -> Callable[[Any], Any]:
        call, bottom = caller.procedure.call(index), caller.procedure.lattice.bottom

        def effect(value: Any) -> Any:
            caller.entered.pop(index, None)
            caller.callees.pop(index, None)
            if (entering := call.enter(value)) is None:
                return None
            callee = self.summary(call.callee, entering, (caller, index))
            caller.entered[index], caller.callees[index] = callee, (callee,)
            return (
                call.combine(value, callee.result) if caller.procedure.comes_back(index) else bottom
            )

        return effect

    def _tracing(self, summary: _Summary, call: tuple[Any, int] | None) -> Callable[[Any], None]:
        """Log how `summary` is cleared and entered, and give what logs its visits."""
        log, procedure = self.log, summary.procedure
        bottom, own_round = procedure.lattice.bottom, [0]

        def add(point: int, *step: Any, new_round: bool = False) -> None:
            goes_on = log and log[-1].instance is summary and not new_round
            log.append(Visit(summary, point, (log[-1].round if log else 0) + (not goes_on), *step))

        for point, value in enumerate(summary.values):
            if value is not bottom and point != procedure.start:
                add(point, "restart", bottom, True, (), ())
        if call is not None:
            add(procedure.start, "join", summary.context.value, True, [(*call, True)], ())

        def report(visit: Any) -> None:
            point, round_, *step, edges, pending = visit
            evaluated = [(summary, index, False) for index in edges]
            waiting = [(summary, other) for other in pending]
            met: Any = summary.entered
            read = {index: (met[index], met[index].result) for index in edges if index in met}
            add(point, *step, evaluated, waiting, read, new_round=round_ != own_round[0])
            own_round[0] = round_

        return report


def _in_new_thread(work: Callable[[], None]) -> None:
    errors: list[BaseException] = []

    def run() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join()
    if errors:
        raise errors[0]
