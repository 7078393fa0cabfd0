"""Any expression as a linear one, for all relational domains.

What is not linear becomes an interval, as in Miné's "Symbolic methods to enhance the precision of
numerical abstract domains" (2006), or an auxiliary variable where constraints can say more.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from dataflow.domains.numeric import AUXILIARY, ExactQuotient, NoValue
from dataflow.domains.relational.affine import Affine, combine_linearly, linear_form
from dataflow.domains.relational.blocks import Relations
from dataflow.domains.relational.constraints import Row
from dataflow.domains.values.intervals import Interval, Intervals, wrapping_shift
from dataflow_frontend.ir.arithmetic import COMPARISONS, LOGICAL
from dataflow_frontend.ir.expressions import Binary, Choice, Expr, Unary, Wrap
from dataflow_frontend.ir.opaque.operations import Bitwise

# Past these sizes a term is only an interval, which keeps very long expressions cheap.
_MAX_AUXILIARIES = 6
_MAX_WRAPPED_TERMS = 64
_MAX_SHIFT = 65

_INTERVALS = Intervals()

Constrain: TypeAlias = Callable[[Relations, Sequence[Row]], Relations | None]


class _Division(NamedTuple):
    """`dividend == by * quotient + rest`. `signed` tells that the dividend's sign was known."""

    dividend: Affine
    by: int
    quotient: Affine
    rest: Affine
    signed: bool


class Linearisation:
    """`state` gains the constraints on `auxiliaries`, which the caller has to forget."""

    def __init__(self, state: Relations, constrain: Constrain) -> None:
        self.state, self._constrain = state, constrain
        self.auxiliaries: list[str] = []
        self._divisions: dict[object, _Division] = {}
        self._conjunctions: dict[object, Affine] = {}

    def of(self, expression: Expr) -> Affine:
        linear = linear_form(expression)
        return self._evaluate(expression) if linear is None else Affine(linear[1], linear[0])

    def interval(self, form: Affine) -> Interval:
        value: Interval = Interval(*self.state.extent(form.terms)) + form.rest
        return _inhabited(value)

    def require(self, form: Affine, low: int | None, high: int | None) -> None:
        state = self._constrain(self.state, form.within(low, high))
        if state is None:
            raise NoValue
        self.state = state

    def settle_signs(self) -> None:
        """Division rounds toward zero, and a test of its result may have shown from which side."""
        for dividend, by, quotient, rest, signed in self._divisions.values():
            if signed:
                continue
            parts = Affine().add(quotient, 1 if by > 0 else -1), rest
            shown = (_sign(values) for values in map(self.interval, parts) if 0 not in values)
            if sign := next(shown, 0) or _sign(self.interval(dividend)):
                for part in parts:
                    self.require(Affine().add(part, sign), 0, None)
                    self._no_larger(part, dividend, sign)

    def _evaluate(self, expression: Expr) -> Affine:
        spine = [expression]
        while spine[-1].operands:
            spine.append(spine[-1].operands[0])
        value = combine_linearly(spine.pop(), ()) or Affine(Interval())
        for node in reversed(spine):
            if isinstance(node, Binary) and node.op in LOGICAL:
                value = self._logical(node, value)
            else:
                operands = [value, *map(self._evaluate, node.operands[1:])]
                value = combine_linearly(node, operands) or self._apply(node, operands)
        return value

    def _apply(self, node: Expr, operands: Sequence[Affine]) -> Affine:
        first, last = operands[0], operands[-1]
        match node:
            case Unary("!"):
                return self._test("==", first)
            case Binary(op) if op in COMPARISONS:
                return self._test(op, first.add(last, -1))
            case Binary("*"):
                return self._product(first, last)
            case Binary(op):
                return self._division(op, first, last, isinstance(node, ExactQuotient))
            case Wrap():
                return self._wrapped(node, first)
            case Choice():
                return self._choice(first, last)
            case Bitwise(op="<<" | ">>" as op):
                return self._shifted(op, first, last)
            case Bitwise(op=op):
                return self._bitwise(op, first, last)
        return Affine(Interval())

    def _test(self, op: str, difference: Affine) -> Affine:
        return Affine(_INTERVALS.forward(op, self.interval(difference), Interval(0, 0)))

    def _logical(self, node: Binary, first: Affine) -> Affine:
        truth, goes_on = self._test("!=", first).rest, int(node.op == "&&")
        value = _INTERVALS.exclude(truth, goes_on)
        if goes_on in truth:
            # What the second operand requires holds only in the runs that evaluate it.
            state, divisions = self.state, dict(self._divisions)
            try:
                value |= self._test("!=", self._evaluate(node.right)).rest
            except NoValue:
                _inhabited(value)
            self.state, self._divisions, self._conjunctions = state, divisions, {}
        return Affine(value)

    def _product(self, left: Affine, right: Affine) -> Affine:
        a, b = self.interval(left), self.interval(right)
        for factor, other in ((a, right), (b, left)):
            if factor.low is not None and factor.low == factor.high:
                return other.times(factor.low) or Affine(a * b)
        if left.plus(right, -1).number == 0:
            a = b = (a | -a) & Interval(0, None) if 0 in a else a
        return Affine(a * b)

    def _division(self, op: str, dividend: Affine, divisor: Affine, exact: bool) -> Affine:
        a, b = self.interval(dividend), _INTERVALS.exclude(self.interval(divisor), 0)
        quotients, remainders = _inhabited(a / b), a % b
        by = b.low if b.low == b.high else None
        if by is not None:
            if quotients.low is not None and quotients.low == quotients.high:
                rest = dividend.plus(Affine(quotients.low), -by)
                return Affine(quotients) if op == "/" else rest
            terms, offset = dividend.terms, dividend.offset
            if offset is not None and not any(n % by for n in (offset, *dict(terms).values())):
                whole = Affine(offset // by, {name: factor // by for name, factor in terms})
                return whole if op == "/" else Affine(0)
        key = (dividend.terms, dividend.offset, by)
        if key not in self._divisions:
            if len(self.auxiliaries) >= _MAX_AUXILIARIES:
                return Affine(quotients if op == "/" else remainders)
            if by is None:
                return self._by_variable(op, dividend, divisor, a, b)
            quotient = self._auxiliary(quotients)
            rest = Affine(0) if exact else self._auxiliary(remainders)
            self.require(dividend.plus(quotient, -by).add(rest, -1), 0, 0)
            self._no_larger(Affine().add(quotient, _sign(b)), dividend, _sign(a))
            self._no_larger(rest, dividend, _sign(a))
            if dividend.offset is None:
                return quotient if op == "/" else rest
            self._divisions[key] = _Division(dividend, by, quotient, rest, bool(_sign(a)))
        division = self._divisions[key]
        return Affine().add(division.quotient if op == "/" else division.rest)

    def _by_variable(
        self, op: str, dividend: Affine, divisor: Affine, a: Interval, b: Interval
    ) -> Affine:
        result, sign = self._auxiliary(a / b if op == "/" else a % b), _sign(b)
        if op == "%":
            self._no_larger(result, dividend, _sign(a))
            for side in (1, -1) if sign else ():
                self.require(Affine().add(divisor, sign).add(result, side), 1, None)
        elif sign:
            self._no_larger(Affine().add(result, sign), dividend, _sign(a))
        return result

    def _no_larger(self, part: Affine, whole: Affine, sign: int) -> None:
        """`part` lies between 0 and `whole`, which is linear only if the sign of that is known."""
        if sign:
            self.require(Affine().add(whole, sign).add(part, -sign), 0, None)

    def _wrapped(self, node: Wrap, operand: Affine) -> Affine:
        values = self.interval(operand)
        shift = wrapping_shift(node, values)
        if shift is None or len(operand.factors) > _MAX_WRAPPED_TERMS:
            return Affine(_INTERVALS.wrap(values, node.low, node.high))
        return operand.add(Affine(shift))

    def _shifted(self, op: str, operand: Affine, distance: Affine) -> Affine:
        a, b = self.interval(operand), self.interval(distance)
        values = _inhabited(_INTERVALS._bitwise(op, a, b))
        size = next((1 << n for n in range(_MAX_SHIFT) if n == b.low == b.high), None)
        if op == "<<":
            return (operand.times(size) if size else None) or Affine(values)
        if len(self.auxiliaries) >= _MAX_AUXILIARIES:
            return Affine(values)
        result = self._auxiliary(values)
        if size:
            self.require(operand.plus(result, -size), 0, size - 1)
        self._no_larger(result, operand, int(_sign(a) > 0))
        return result

    def _bitwise(self, op: str, left: Affine, right: Affine) -> Affine:
        """`a | b` is `a + b - (a & b)`, and `a ^ b` is `a + b - 2 * (a & b)`."""
        a, b = self.interval(left), self.interval(right)
        values = _inhabited(_INTERVALS._bitwise(op, a, b))
        if len(self.auxiliaries) + 2 > _MAX_AUXILIARIES:
            return Affine(values)
        key = frozenset((side.terms, side.offset) for side in (left, right))
        common = None if None in (left.offset, right.offset) else self._conjunctions.get(key)
        if common is None:
            common = self._conjunctions[key] = self._auxiliary(_INTERVALS._bitwise("&", a, b))
            for side, known in ((left, a), (right, b)):
                self._no_larger(common, side, int(_sign(known) > 0))
            if left.plus(right, -1).number == 0:
                self.require(common.plus(left, -1), 0, 0)
        if op == "&":
            return Affine().add(common)
        result = self._auxiliary(values)
        self.require(result.plus(left, -1).add(right, -1).add(common, 1 + (op == "^")), 0, 0)
        for side in (left, right) if op == "|" and _sign(a) == _sign(b) == 1 else ():
            self.require(result.plus(side, -1), 0, None)
        return result

    def _choice(self, low: Affine, high: Affine) -> Affine:
        values = _inhabited(Interval(self.interval(low).low, self.interval(high).high))
        if not (low.terms or high.terms) or len(self.auxiliaries) >= _MAX_AUXILIARIES:
            return Affine(values)
        chosen = self._auxiliary(values)
        self.require(chosen.plus(low, -1), 0, None)
        self.require(chosen.plus(high, -1), None, 0)
        return chosen

    def _auxiliary(self, values: Interval) -> Affine:
        self.auxiliaries.append(f"{AUXILIARY}{len(self.auxiliaries)}")
        form = Affine(0, {self.auxiliaries[-1]: 1})
        self.require(form, values.low, values.high)
        return form


def _sign(values: Interval) -> int:
    """1 if none is negative, else -1 if none is positive, else 0."""
    return 1 if values <= Interval(0, None) else -1 if values <= Interval(None, 0) else 0


def _inhabited(values: Interval) -> Interval:
    if values == _INTERVALS.bottom:
        raise NoValue
    return values
