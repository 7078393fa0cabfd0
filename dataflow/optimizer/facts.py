"""What the analyses say of one version of the program. Each is solved when first asked for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any

from dataflow.api import solve
from dataflow.core.result import Result
from dataflow.domains.environments import Environments
from dataflow.domains.values.intervals import Intervals
from dataflow.domains.values.signs import Signs
from dataflow.optimizer.long_loops import HavocOnLongLoops
from dataflow.pointers.loads import Loads
from dataflow.structure.dominance import DominatorTree, successors_of
from dataflow.structure.loops import Loops
from dataflow_frontend.ir.actions import Assign
from dataflow_frontend.ir.arithmetic import LOGICAL
from dataflow_frontend.ir.cfg import CFG, Edge
from dataflow_frontend.ir.expressions import Binary, Expr
from dataflow_frontend.ir.places import Load
from dataflow_frontend.ir.statements import DoWhile, If, Label, Simple, Statement, While, walk
from dataflow_frontend.ir.transforms.motion import length_of, may_fault, may_stop, movable

INTERVALS = Environments(Intervals())
_SIGNS = Environments(Signs())
_TEMPORARY = "tmp"
# Each temporary made of others costs a round, so a long chain is shared only this far.
_DEEPEST = 4


class Facts:
    """`reserved` are names that a new variable must not take. Without `blocks` in the program,
    a pointer is a plain number and following it never fails."""

    def __init__(self, cfg: CFG, reserved: frozenset[str], blocks: bool) -> None:
        self.cfg, self.reserved, self.blocks = cfg, reserved, blocks
        self._parts: dict[Expr, Expr] = {}

    def statements(self) -> Iterator[tuple[int, Statement]]:
        """Each statement with the point before it."""
        return self.cfg.numbered_statements()

    def fresh_names(self, prefix: str = _TEMPORARY) -> Iterator[str]:
        """Names that no variable, array, function or label has."""
        labels = (label.name for label in walk(self.cfg.function.body) if isinstance(label, Label))
        taken = {*self.cfg.variables, *labels}
        names = (f"{prefix}{number}" for number in count(1))
        return (name for name in names if name not in taken and name not in self.reserved)

    @cached_property
    def points(self) -> dict[Statement, int]:
        return {statement: point for point, statement in self.statements()}

    def shared(self, whole: Expr) -> Expr:
        """`whole`, with equal operations made one object so that comparing them is quick."""
        if not whole.operands:
            return whole
        parts = self._parts
        return parts.get(whole) or whole.rewrite(
            lambda node: parts.setdefault(node, node) if node.operands else node
        )

    @cached_property
    def movable(self) -> dict[int, list[Expr]]:
        """For each point, the operations that could be computed just before its statement."""
        depth: dict[str, int] = {}
        for statement in self.points:
            match statement:
                case Simple(action=Assign(name, value)) if re.fullmatch(rf"{_TEMPORARY}\d+", name):
                    depth[name] = 1 + max((depth.get(v, 0) for v in value.variables), default=0)
        too_deep = {name for name, level in depth.items() if level >= _DEEPEST}
        found: dict[int, list[Expr]] = {}
        for point in self.points.values():
            action = self.cfg.edges_from(point)[0].action
            parts = movable(action.map(self.shared)) if action.expressions else []
            found[point] = [p for p in parts if not too_deep or too_deep.isdisjoint(p.variables)]
        return found

    @cached_property
    def without_room(self) -> set[int]:
        """The tests of loops and of `else if`s, just before which no statement can stand."""
        found = set()
        for statement, point in self.points.items():
            match statement:
                case While() | DoWhile():
                    found.add(point)
                case If(otherwise=[If() as chained]):
                    found.add(self.points[chained])
        return found

    @cached_property
    def loops(self) -> Loops[int]:
        return Loops(DominatorTree(successors_of(self.cfg), self.cfg.entry))

    @cached_property
    def loads(self) -> Loads:
        return Loads(self.cfg)

    @cached_property
    def live(self) -> Result[Any]:
        return solve(self.cfg, "liveness")

    @cached_property
    def available(self) -> Result[Any]:
        return solve(self.cfg, "available-expressions")

    @cached_property
    def intervals(self) -> dict[int, Any]:
        """These know every constant that constant propagation knows: an interval of one number."""
        return dict(self._intervals)

    @cached_property
    def _intervals(self) -> Result[Any]:
        return solve(self.cfg, HavocOnLongLoops(INTERVALS))

    def interval_after(self, edge: Edge) -> Any:
        state = self.intervals[edge.source]
        return None if state is None else self._intervals.analysis.effect(edge, state)

    @cached_property
    def signs(self) -> dict[int, Any]:
        return dict(solve(self.cfg, HavocOnLongLoops(_SIGNS)))

    def effects(self, point: int, expression: Expr) -> set[int]:
        """The parts of `expression`, by `id`, that may read an input or fail."""
        if _is_plain(expression) or not any(map(self._may_stop, expression.postorder())):
            return set()
        found = self._effects(INTERVALS, self.intervals[point], expression)
        if found and expression.divides:
            # An interval cannot say that a number is anything but zero, as `if z != 0` does.
            found &= self._effects(_SIGNS, self.signs[point], expression)
        return found

    def _effects(self, domain: Environments[Any], start: Any, expression: Expr) -> set[int]:
        found, pending = set(), [(expression, start)]
        while pending:
            node, state = pending.pop()
            if state is None or _is_plain(node):
                continue
            if isinstance(node, Binary) and node.op in LOGICAL:
                for operand in node.chain():
                    pending.append((operand, state))
                    state = domain.assume(state, operand, node.op == "&&")
                continue
            pending += ((operand, state) for operand in node.operands)
            if self._may_stop(node) and not self._is_safe(domain, state, node):
                found.add(id(node))
        return found

    def _may_stop(self, node: Expr) -> bool:
        if isinstance(node, Load):
            return may_fault(self.cfg, node) and (self.blocks or node.place.name is not None)
        return may_stop(node)

    def _is_safe(self, domain: Environments[Any], state: Any, node: Expr) -> bool:
        if isinstance(node, Binary):
            return not domain.values.contains(domain.evaluate(state, node.right), 0)
        if isinstance(node, Load) and node.array and (length := length_of(self.cfg, node.array)):
            low, high = domain.values.bounds(domain.evaluate(state, node.address))
            return low is not None and high is not None and 0 <= low <= high < length
        return False

    def harmless(self, point: int, expression: Expr) -> bool:
        """Whether a run does the same if it leaves out computing `expression`."""
        return not self.effects(point, expression)

    def bounds_text(self, point: int, expression: Expr) -> str:
        """What the intervals say of the variables of `expression`; empty if nothing."""
        state, values = self.intervals[point], INTERVALS.values
        known = [name for name in expression.variables if state[name] != values.top]
        return ", ".join(
            f"{name} = {low}" if low == high else values.describe(name, state[name])
            for name in known
            for low, high in [values.bounds(state[name])]
        )


def _is_plain(expression: Expr) -> bool:
    return expression.repeatable and not expression.may_fail and not expression.loads
