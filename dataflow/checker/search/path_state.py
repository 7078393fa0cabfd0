"""What a numeric domain knows along the path of one run, through calls and returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dataflow.checker.budget import Budget
from dataflow.checker.proofs.analysis import Meter
from dataflow.checker.proofs.relevance import Relevance
from dataflow.checker.scope import has_calls
from dataflow.checker.search.cells import Cell, Cells, stores_of
from dataflow.checker.search.ghosts import Ghosts
from dataflow.checker.search.testing import Testing
from dataflow.checker.sites import nonzero_divisors
from dataflow.numeric.case_splitting import Case, assume_all
from dataflow_frontend.ir.actions import Action, Assign, Call, Guard, LibraryCall
from dataflow_frontend.ir.cfg import CFG, MEMORY, Edge
from dataflow_frontend.ir.expressions import ZERO, Expr, Num, Var
from dataflow_frontend.ir.places import Load
from dataflow_frontend.ir.transforms.renaming import renamed

_MOST_CELLS = 16


class PathState:
    """The local `x` of the third call under way is `x@3`.

    The latest cells that got a value which depends on inputs are variables too. `cells` are those
    that the statement at hand accesses.
    """

    def __init__(self, testing: Testing, ghosts: Ghosts, budget: Budget) -> None:
        self.ghosts, self.domain, self.cfg = ghosts, ghosts.domain, testing.cfg
        self.meter = Meter(self.domain, budget)
        self._relevance = Relevance("overflow" in testing.kinds, has_calls(testing.scope))
        self._names: dict[str, str] = {}
        # For each call under way: the caller's names, and where the results go.
        self._callers: list[tuple[dict[str, str], list[str]]] = []
        self.cells: Cells = {}
        self._held: dict[str, None] = {}
        cfg, state = self.cfg, self.domain.top
        for variable in cfg.zeroed:
            state = self.domain.assign(state, variable, ZERO)
        if cfg.precondition is not None:
            state = self.domain.assume(state, cfg.precondition)
        self.state: Any = ghosts.at_entry(state, self._relevance.of(cfg)[cfg.entry], cfg.ranges)

    def arrive(self, cells: Cells) -> None:
        self.cells = cells
        for cell in cells.values():
            if cell.start is not None:
                self._hold(cell.name, self.ghosts.of_cell(cell.start))

    def in_frame(self, tests: Case) -> Case:
        return tuple((self._here(condition), outcome) for condition, outcome in tests)

    def follow(self, edge: Edge, action: Action) -> None:
        """`action` is that of the edge, with ghosts for the inputs that it read."""
        self.meter.step(self.state)
        tests, dying = nonzero_divisors(action), self._relevance.dying(self.cfg, edge)
        if isinstance(edge.action, Guard):
            tests += ((action.expressions[0], edge.action.outcome),)
        self.state = assume_all(self.domain, self.state, self.in_frame(tests))
        stores = [store for store in stores_of(action) if store.cell in self.cells]
        for store in stores:
            self._store(self.cells[store.cell], self._here(store.value))
        if not isinstance(action, Assign):
            self._forget(*(name for name in edge.writes if name != MEMORY and not stores))
        elif action.variable not in dying:
            self._assign(self._name(action.variable), self._here(action.value))
        self._forget(*dying)

    def enter(self, call: Action, callee: CFG) -> None:
        self.meter.step(self.state)
        # A library that calls back passes other arguments than it got.
        arguments: list[Expr] = []
        if isinstance(call, Call) and not isinstance(call, LibraryCall):
            arguments += map(self._here, call.arguments)
        self._callers.append((self._names, list(map(self._name, call.defines))))
        self._names = {name: f"{name}@{len(self._callers)}" for name in callee.locals}
        self.cfg = callee
        for parameter, argument in zip(callee.parameters, arguments, strict=False):
            self._assign(self._name(parameter), argument)

    def leave(self, caller: CFG) -> None:
        names, targets = self._callers.pop()
        for target in targets:
            self.state = self.domain.forget(self.state, target)
        for target, result in zip(targets, self.cfg.function.returns, strict=False):
            self._assign(target, Var(self._name(result)))
        self._forget(*self.cfg.locals)
        self._names, self.cfg = names, caller

    def _name(self, variable: str) -> str:
        return self._names.get(variable, variable)

    def _here(self, expression: Expr) -> Expr:
        if self.cells and expression.loads:
            return expression.fold(self._with_cells)
        return renamed(expression, self._names) if self._names else expression

    def _with_cells(self, node: Expr, operands: Sequence[Expr]) -> Expr:
        if isinstance(node, Load) and (cell := self.cells.get(node)) is not None:
            if cell.is_variable or cell.name in self._held:
                return Var(cell.name)
            if cell.value is not None:
                return Num(cell.value)
        if isinstance(node, Var):
            return Var(self._name(node.name))
        return node.with_operands(operands) if operands else node

    def _store(self, cell: Cell, value: Expr) -> None:
        if cell.is_variable:
            self._assign(cell.name, value)
            return
        low, high = self.domain.bounds(self.state, value) or (None, None)
        if value.variables and (low is None or low != high):
            self._hold(cell.name, value)
        else:
            self._release(cell.name)

    def _hold(self, name: str, value: Expr) -> None:
        self._assign(name, value)
        self._held.pop(name, None)
        self._held[name] = None
        if len(self._held) > _MOST_CELLS:
            self._release(next(iter(self._held)))

    def _release(self, name: str) -> None:
        """From now on it is taken to hold what it does in the run."""
        if name in self._held:
            del self._held[name]
            self.state = self.domain.forget(self.state, name)

    def _assign(self, name: str, value: Expr) -> None:
        self.state = self.domain.assign(self.state, name, value)

    def _forget(self, *variables: str) -> None:
        for variable in variables:
            self.state = self.domain.forget(self.state, self._name(variable))
