"""Assignments and guards for every domain of linear constraints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from dataflow.domains.environments import Environments
from dataflow.domains.numeric import AUXILIARY, DIFFERENCES, NoValue, is_test, tested_outcome
from dataflow.domains.relational.affine import Affine, linear_form
from dataflow.domains.relational.blocks import Relations
from dataflow.domains.relational.constraints import MAX_CONSTANT, Row
from dataflow.domains.relational.decomposition import B, Decomposed
from dataflow.domains.relational.linearisation import Linearisation
from dataflow.domains.values.domain import Bounds
from dataflow.domains.values.intervals import Interval, Intervals
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Var

_BOXES = Environments(Intervals())
_OLD_VALUE = AUXILIARY


class Relational(Decomposed[B]):
    """Expressions are linearised here, so a domain sees nothing but rows."""

    def _assign(self, state: Relations, variable: str, value: Expr) -> Relations | None:
        if is_test(value):
            return self._assign_test(state, variable, value)
        work = Linearisation(state, self._constrain)
        try:
            form = work.of(value)
            block, shift = work.state.get(variable), form.offset
            if shift is not None and abs(shift) <= MAX_CONSTANT and form.terms == ((variable, 1),):
                if block is not None:
                    shifted = block.renamed(variable, variable, shift)
                    work.state = work.state.replace([block], shifted)
                return self._finish(work)
            if factor := form.factors.pop(variable, 0):
                form.factors[_OLD_VALUE] = factor
                work.auxiliaries.append(_OLD_VALUE)
                if block is not None:
                    renamed = block.renamed(variable, _OLD_VALUE, 0)
                    work.state = work.state.replace([block], renamed)
            else:
                work.state = self._forget(work.state, variable)
            form.factors[variable] = -1
            work.require(form, 0, 0)
        except NoValue:
            return None
        return self._finish(work)

    def _compare(self, state: Relations, op: str, left: Expr, right: Expr) -> Relations | None:
        work = Linearisation(state, self._constrain)
        try:
            difference = work.of(left).add(work.of(right), -1)
            if op != "!=":
                work.require(difference, *DIFFERENCES[op])
            elif (values := work.interval(difference)) <= Interval(0, None):
                work.require(difference, 1, None)
            elif values <= Interval(None, 0):
                work.require(difference, None, -1)
            work.settle_signs()
        except NoValue:
            return None
        state = self._finish(work)
        if linear_form(left) is not None and linear_form(right) is not None:
            return state
        if right == ZERO and (outcome := tested_outcome(op, left, right)) is not None:
            return self.assume(state, left, outcome)
        return self._refine_bounds(state, Binary(op, left, right))

    def _refine_bounds(self, state: Relations, condition: Binary) -> Relations | None:
        """Intervals can run a test backward where it is not linear, as in `x * y == 6`."""
        box = _BOXES.top
        for name in condition.variables:
            if (known := _BOXES.bind(box, name, Interval(*state.extent(((name, 1),))))) is None:
                return None
            box = known
        refined = _BOXES.assume(box, condition)
        if refined is None:
            return None
        result: Relations | None = state
        for name in sorted(name for name, _, _ in box.differences(refined)):
            result = self.restrict(result, name, (refined[name].low, refined[name].high))
        return result

    def _finish(self, work: Linearisation) -> Relations:
        state = work.state
        for name in reversed(work.auxiliaries):
            state = self._forget(state, name)
        return state

    def restrict(self, state: Relations | None, variable: str, bounds: Bounds) -> Relations | None:
        rows = Affine(0, {variable: 1}).within(*bounds)
        return None if state is None else self._constrain(state, rows)

    def _bounds(self, state: Relations, expression: Expr) -> Bounds | None:
        if isinstance(expression, Var):
            low, high = state.extent(((expression.name, 1),))
            return None if low is not None and high is not None and low > high else (low, high)
        work = Linearisation(state, self._constrain)
        try:
            values = work.interval(work.of(expression))
        except NoValue:
            return None
        return values.low, values.high

    def _constraints(self, state: Relations) -> Sequence[Expr]:
        rows = (row for block in state.blocks() for row in block.readable())
        return [row.condition() for row in sorted(rows, key=_reading_order)]

    def _changed(self, before: Relations, after: Relations) -> Iterable[str]:
        for name, old, new in before.differences(after):
            sums = ((name, 1),), ((name, -1),)
            if new and (old is None or any(old.maximum(t) != new.maximum(t) for t in sums)):
                yield name

    def _equalities(self, state: Relations, variables: Iterable[str]) -> Sequence[Row]:
        rows = (row for block in state.blocks(variables) for row in block.equalities)
        return [row for row in rows if len(row.terms) > 1]

    def _without_ranges(self, state: Relations, ranges: Mapping[str, tuple[int, int]]) -> Relations:
        for name, block in state.items():
            if len(block.variables) == 1 and self._bounds(state, Var(name)) == ranges.get(name):
                state = state.set(name, None)
        return state


def _reading_order(row: Row) -> tuple[object, ...]:
    """Bounds come before relations, and a lower bound before the upper."""
    return len(row.terms), [name for name, _ in row.terms], row
