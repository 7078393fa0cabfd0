"""The statements that the values of some variables at a point depend on, across calls.

The closure under data and control dependences, with jumps as Ball and Horwitz treat them. Every
call that is kept passes all that its callee's slice reads, as in Binkley's executable slices.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from dataflow.interprocedural.side_effects import INPUTS, takes_input
from dataflow.structure.accesses import accesses_of
from dataflow.structure.slicing.function_slice import FunctionSlice
from dataflow.structure.ssa import Version
from dataflow_frontend.ir.actions import DirectCall, callees_of
from dataflow_frontend.ir.cfg import CFG, MEMORY, locations
from dataflow_frontend.ir.program import Program
from dataflow_frontend.ir.statements import blocks_of


class Slicer:
    """Each `_need…` method is one rule of the closure. `_then` takes it once for its arguments.

    All of memory is one variable, `MEMORY`. It is asked for with the `cells` that matter, a mask as
    in `Edge.loaded`, and a store stays only if it may change one of these.
    """

    def __init__(
        self, program: Program, cfg: CFG, point: int, variables: Sequence[str], cells: int
    ) -> None:
        self.functions: dict[str, FunctionSlice] = {}
        self._program, self._variables = program, variables
        self._effects = accesses_of(program)
        self._cells: dict[Version, int] = {}
        self._callers: dict[str, list[tuple[str, int]]] = {name: [] for name in program.functions}
        for caller, sites in self._effects.calls.items():
            for callee, points in sites.items():
                self._callers[callee] += ((caller, site) for site in points)
        self._done: set[tuple[Any, ...]] = set()
        self._pending: deque[tuple[Any, ...]] = deque()
        self._start(self._function(cfg.name), point, cells)
        while self._pending:
            rule, *arguments = self._pending.popleft()
            rule(*arguments)

    def _function(self, name: str) -> FunctionSlice:
        if name not in self.functions:
            cfg = self._program.functions[name]
            self.functions[name] = FunctionSlice(cfg, self._effects, self._variables)
        return self.functions[name]

    def _then(self, rule: Callable[..., None], *arguments: Any, why: str | None = None) -> None:
        if (rule, *arguments) not in self._done:
            self._done.add((rule, *arguments))
            self._pending.append((rule, *arguments) if why is None else (rule, *arguments, why))

    def _keep(self, f: FunctionSlice, point: int, why: str) -> None:
        self._then(self._need_statement, f, point, why=why)

    def _read(self, f: FunctionSlice, point: int, variables: Sequence[str], cells: int = 0) -> None:
        if MEMORY in variables:
            variables = [*variables, *(name for name, mask in f.masks.items() if mask & cells)]
            if not self._callers[f.cfg.name]:
                # It has one frame, so the versions of its variables tell all about their cells.
                cells &= ~sum(f.masks.values())
        read = f.ssa.reads.get(point, {})
        for variable in filter(read.__contains__, variables):
            self._ask(f, read[variable], cells)

    def _ask(self, f: FunctionSlice, version: Version, cells: int) -> None:
        if version.variable != MEMORY:
            self._then(self._need_version, f, version, 0)
        elif new := cells & ~self._cells.get(version, 0):
            self._cells[version] = self._cells.get(version, 0) | new
            self._pending.append((self._need_version, f, version, new))

    def _start(self, f: FunctionSlice, point: int, cells: int) -> None:
        cfg = f.cfg
        self._read(f, point, self._variables, cells)
        self._need_arrival(f, point)
        self._then(self._need_callers, f)
        if point == cfg.exit:
            for variable in self._variables:
                self._then(self._need_at_halt, f, variable, cells)
            if self._callers[cfg.name]:
                self._then(self._need_halts, f)
            return
        statement, action = cfg.statement(point), f.action(point)
        uses = self._effects.access(cfg, f.edge(point)).uses
        reads_only_these = bool(uses) and set(uses) <= set(self._variables)
        if blocks_of(statement) or reads_only_these:  # type: ignore[arg-type]
            self._keep(f, point, "it stands at the point")
            if not callees_of(action):
                self._then(self._need_value, f, point)

    def _need_arrival(self, f: FunctionSlice, point: int) -> None:
        """The slice gets to `point` just when the program does."""
        for test in f.controllers[point]:
            self._keep(f, test, f"it decides whether {point} is reached")
            if self._effects.may_halt(f.action(test)):
                for callee in self._callees(f, test):
                    self._then(self._need_halts, callee)
        if point in f.enclosing:
            self._keep(f, f.enclosing[point], f"{point} lies inside it")

    def _need_statement(self, f: FunctionSlice, point: int, why: str) -> None:
        f.kept[point] = why
        self._need_arrival(f, point)
        action = f.action(point)
        may_drop_value = isinstance(action, DirectCall) or f.edge(point).ends
        if takes_input(action) or not may_drop_value:
            self._then(self._need_value, f, point)
        for callee in self._callees(f, point):
            callee.kept_calls.append((f, point))
            for variable, cells in callee.inputs.items():
                self._pass(f, point, callee, variable, cells)

    def _need_value(self, f: FunctionSlice, point: int) -> None:
        """What the statement computes: for a call, the results."""
        f.valued.add(point)
        edge = f.edge(point)
        if not isinstance(edge.action, DirectCall) or takes_input(edge.action):
            self._read(f, point, self._effects.own_reads(f.cfg, edge), edge.loaded)
        for callee in self._callees(f, point) if edge.defines else ():
            self._then(self._need_results, callee)

    def _need_results(self, f: FunctionSlice) -> None:
        self._read(f, f.cfg.exit, f.cfg.function.returns)
        for edge in () if f.cfg.function.returns else f.cfg.edges:
            if edge.ends == "function":
                self._keep(f, edge.source, "it gives the result")
                self._then(self._need_value, f, edge.source)

    def _need_version(self, f: FunctionSlice, version: Version, cells: int) -> None:
        variable, point = version.variable, version.point
        if version.kind == "start":
            f.inputs[variable] = f.inputs.get(variable, 0) | cells
            for caller, site in f.kept_calls:
                self._pass(caller, site, f, variable, cells)
            return
        if version.kind != "phi" and (variable != MEMORY or cells & f.edge(point).stored):
            self._need_definition(f, version, cells)
            call = f.action(point)
            written = self._effects.writes[call.function] if isinstance(call, DirectCall) else ()
            if variable in written and variable in f.cfg.globals:
                return  # The callee asks for the old value if it may leave that.
        for source in version.sources:
            self._ask(f, source, cells)

    def _need_definition(self, f: FunctionSlice, version: Version, cells: int) -> None:
        variable, point, surely = version.variable, version.point, version.kind == "definition"
        what = "a cell that is read" if variable == MEMORY else variable
        self._keep(
            f,
            point,
            f"it {'defines' if surely else 'may write'} {what}"
            if variable != INPUTS
            else "it takes an earlier input",
        )
        if variable in self._effects.own_writes(f.cfg, f.edge(point)):
            self._then(self._need_value, f, point)
        seen_as, cells = f.seen_by_callee(variable, cells)
        for callee in () if surely else self._callees(f, point):
            if seen_as in self._effects.writes[callee.cfg.name]:
                self._read(callee, callee.cfg.exit, [seen_as], cells)

    def _pass(
        self, f: FunctionSlice, point: int, callee: FunctionSlice, variable: str, cells: int
    ) -> None:
        """The call at `point` gives `callee` the start value of `variable`."""
        edge, parameters = f.edge(point), callee.cfg.parameters
        if variable in parameters and isinstance(edge.action, DirectCall):
            for argument in edge.action.arguments[parameters.index(variable) :][:1]:
                self._read(f, point, locations(argument), edge.loaded)
        elif variable not in callee.cfg.locals:
            self._read(f, point, [variable], cells)

    def _need_callers(self, f: FunctionSlice) -> None:
        for name, site in self._callers[f.cfg.name]:
            self._keep(self._function(name), site, f"it calls {f.cfg.name}")
            self._then(self._need_callers, self._function(name))

    def _need_halts(self, f: FunctionSlice) -> None:
        halts = [edge.source for edge in f.cfg.edges if edge.ends == "run"]
        for point in (*halts, *f.halting_calls):
            self._keep(f, point, "it may end the run")
            for callee in self._callees(f, point):
                self._then(self._need_halts, callee)

    def _need_at_halt(self, f: FunctionSlice, variable: str, cells: int) -> None:
        """A run that halts in a callee has its final values there."""
        self._read(f, f.cfg.exit, [variable], cells)
        for point in f.halting_calls:
            self._keep(f, point, "it may end the run")
            self._read(f, point, [variable], cells)
            for callee in self._callees(f, point):
                self._then(self._need_halts, callee)
                if variable not in f.cfg.locals or variable in f.masks:
                    self._then(self._need_at_halt, callee, *f.seen_by_callee(variable, cells))

    def _callees(self, f: FunctionSlice, point: int) -> list[FunctionSlice]:
        return list(map(self._function, self._effects.callees(f.action(point))))
