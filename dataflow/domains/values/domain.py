"""Value domains: abstractions of a set of integers, each with its arithmetic."""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import gcd
from typing import TypeVar

from dataflow.core.lattice import Lattice
from dataflow.domains.values.bits import Bounds as Bounds, bit_bounds
from dataflow_frontend.ir.arithmetic import MIRRORED, NEGATED
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Var

V = TypeVar("V")


class ValueDomain(Lattice[V]):
    """Give `bottom`, `top`, `join`, `meet` and `constant`, and the operators that you can.

    Everything else has a sound default. Guards get sharper as you add `bounds` and `between`,
    or `residue` and `congruent`, through which products exchange what they know too.
    """

    @abstractmethod
    def constant(self, number: int, /) -> V:
        """The best value that holds `number`."""

    @abstractmethod
    def meet(self, a: V, b: V, /) -> V: ...

    def abstract(self, numbers: Iterable[int], /) -> V:
        """The best value that holds all of a finite set."""
        return self.join_all(map(self.constant, numbers))

    def contains(self, value: V, number: int, /) -> bool:
        return self.leq(self.constant(number), value)

    def bounds(self, value: V, /) -> Bounds:
        """Bounds on the members of a value other than bottom."""
        return None, None

    def between(self, low: int | None, high: int | None, /) -> V:
        """A value that holds every integer from `low` to `high`."""
        if low is None or high is None or high - low > 1:
            return self.top
        return self.abstract(range(low, high + 1))

    def residue(self, value: V, /) -> tuple[int, int]:
        """`(m, r)` such that all members are in mℤ+r; m is 0 for a single number."""
        low, high = self.bounds(value)
        return (0, low) if low is not None and low == high else (1, 0)

    def _are_powers_of_two(self, value: V, /) -> bool:
        return False

    def congruent(self, modulus: int, remainder: int, /) -> V:
        """A value that holds all of `modulus`ℤ+`remainder`."""
        return self.constant(remainder) if modulus == 0 else self.top

    # Forward operators: what the result may be. Only a zero divisor has no result.

    def negate(self, a: V, /) -> V:
        return self._anything(a, a)

    def add(self, a: V, b: V, /) -> V:
        return self._anything(a, b)

    def subtract(self, a: V, b: V, /) -> V:
        return self.add(a, self.negate(b))

    def multiply(self, a: V, b: V, /) -> V:
        return self._anything(a, b)

    def divide(self, a: V, b: V, /) -> V:
        return self._anything(a, b)

    def remainder(self, a: V, b: V, /) -> V:
        return self._anything(a, b)

    def _bitwise(self, op: str, a: V, b: V, /) -> V:
        """`a op b` for `&`, `|`, `^`, `<<` and `>>`, in two's complement of unbounded width."""
        if self.bottom in (a, b):
            return self.bottom
        return self.clip(self.top, *bit_bounds(op, self.bounds(a), self.bounds(b)))

    def forward(self, op: str, a: V, b: V, /) -> V:
        """`a op b` for any arithmetic operator or comparison."""
        if op in NEGATED:
            outcomes = ((1, op), (0, NEGATED[op]))
            possible = (n for n, test in outcomes if self.bottom not in self.refine(test, a, b))
            return self.abstract(possible)
        result: V = getattr(self, OPERATORS[op])(a, b)
        return result

    def wrap(self, value: V, low: int, high: int, /) -> V:
        """`value` wrapped around into the machine integers from `low` to `high`."""
        size, whole = high - low + 1, self.between(low, high)
        least, greatest = self.bounds(value)
        if least is not None and greatest is not None:
            first, last = (least - low) // size, (greatest - low) // size
            if first == last == 0:
                return value
            if last - first <= 1:
                shifted = (self.add(value, self.constant(-turn * size)) for turn in {first, last})
                return self.join_all(self.meet(part, whole) for part in shifted)
        modulus, remainder = self.residue(value)
        return self.meet(whole, self.congruent(gcd(modulus, size), remainder))

    # Backward operators: what the operands must have been.

    def backward(self, op: str, result: V, a: V, b: V, /) -> tuple[V, V]:
        """The parts of `a` and `b` for which the arithmetic `a op b` can be in `result`."""
        if self.bottom in (result, a, b):
            return self.bottom, self.bottom
        if op == "+":
            a = self.meet(a, self.subtract(result, b))
            b = self.meet(b, self.subtract(result, a))
        elif op == "-":
            a = self.meet(a, self.add(result, b))
            b = self.meet(b, self.subtract(a, result))
        elif op == "*":
            a = self.factor(result, a, b)
            b = self.factor(result, b, a)
        else:
            b = self.exclude(b, 0)
            if b != self.bottom:
                a = self.meet(
                    a, (self._dividends if op == "/" else self._with_remainder)(result, b)
                )
        return (self.bottom, self.bottom) if self.bottom in (a, b) else (a, b)

    def _bitwise_operand(self, op: str, result: V, other: V, /) -> V:
        """A value that holds each `x` for which the bit operation `x op other` is in `result`."""
        return self.top

    def factor(self, product: V, a: V, b: V, /) -> V:
        """The part of `a` that gives `product` when multiplied by `b`."""
        if not self.contains(product, 0):
            a = self.exclude(a, 0)
        elif self.contains(b, 0):
            return a
        return self.meet(a, self.divide(product, b))

    def refine(self, op: str, a: V, b: V, /) -> tuple[V, V]:
        """The parts of `a` and `b` for which the comparison `a op b` can hold."""
        if a == self.bottom or b == self.bottom:
            return self.bottom, self.bottom
        if op == "==":
            a = b = self.meet(a, b)
        else:
            a_bounds, b_bounds = self.bounds(a), self.bounds(b)
            a, b = self.compare(op, a, b_bounds), self.compare(MIRRORED[op], b, a_bounds)
        return (self.bottom, self.bottom) if self.bottom in (a, b) else (a, b)

    def compare(self, op: str, value: V, other: Bounds, /) -> V:
        """The part of `value` that stands in relation `op` to some number within `other`."""
        low, high = other
        if op == "!=":
            return self.exclude(value, low) if low is not None and low == high else value
        if op == "==":
            return self.clip(value, low, high)
        if op[0] == "<":
            return self.clip(value, None, None if high is None else high - (op == "<"))
        return self.clip(value, None if low is None else low + (op == ">"), None)

    def clip(self, value: V, low: int | None, high: int | None, /) -> V:
        """The part of `value` from `low` to `high`."""
        if value == self.bottom:
            return value
        least, greatest = self.bounds(value)
        low = least if low is None else low if least is None else max(low, least)
        high = greatest if high is None else high if greatest is None else min(high, greatest)
        if low is not None and high is not None and low > high:
            return self.bottom
        return (
            value if (low, high) == (least, greatest) else self.meet(value, self.between(low, high))
        )

    def exclude(self, value: V, number: int, /) -> V:
        return self.join(self.clip(value, None, number - 1), self.clip(value, number + 1, None))

    def widen_to(self, old: V, new: V, thresholds: Sequence[int], /) -> V:
        """Widen, but move a growing bound only to the next of the sorted `thresholds`."""
        widened = self.widen(old, new)
        if widened == self.bottom:
            return widened
        low, high = self.bounds(self.join(old, new))
        return self.clip(widened, *loosen((low, high), thresholds))

    def describe(self, name: str, value: V, /) -> str:
        """What `value` says of the variable `name`, for a table."""
        return f"{name} ∈ {self.show(value)}"

    def _conditions(self, variable: Var, value: V, /) -> Iterator[Expr]:
        """What `value` says of `variable`, as the parts of an invariant."""
        low, high = self.bounds(value)
        modulus, remainder = self.residue(value)
        if modulus == 0:
            yield Binary("==", variable, Num(remainder))
            return
        if low is not None:
            yield Binary("<=", Num(low), variable)
        if high is not None:
            yield Binary("<=", variable, Num(high))
        if modulus > 1:
            shifted = Binary("-", variable, Num(remainder)) if remainder else variable
            yield Binary("==", Binary("%", shifted, Num(modulus)), Num(0))
        zero_fits = (low is None or low <= 0) and (high is None or high >= 0) and not remainder
        if zero_fits and not self.contains(value, 0):
            yield Binary("!=", variable, Num(0))

    def _anything(self, a: V, b: V) -> V:
        return self.bottom if self.bottom in (a, b) else self.top

    def _largest_remainder(self, divisor: V) -> int | None:
        low, high = self.bounds(divisor)
        return None if low is None or high is None else max(-low, high) - 1

    def _dividends(self, quotient: V, divisor: V) -> V:
        exact, slack = self.multiply(quotient, divisor), self._largest_remainder(divisor)
        if exact == self.bottom:
            return exact
        # The remainder has the sign of the dividend, and so of a non-zero `exact`.
        low, high = self.bounds(exact)
        below = 0 if low is not None and low > 0 else None if slack is None else -slack
        above = 0 if high is not None and high < 0 else slack
        return self.add(exact, self.between(below, above))

    def _with_remainder(self, rest: V, divisor: V) -> V:
        """The dividends that can leave the remainder `rest`."""
        multiple = self.congruent(gcd(*self.residue(divisor)), 0)
        low, high = self.bounds(rest)
        least = low if low is not None and low > 0 else None
        greatest = high if high is not None and high < 0 else None
        return self.clip(self.add(multiple, rest), least, greatest)


OPERATORS = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%": "remainder"}


def loosen(bounds: Bounds, thresholds: Sequence[int]) -> Bounds:
    """The nearest of the sorted `thresholds` at or outside each bound."""
    low, high = bounds
    below = 0 if low is None else bisect_right(thresholds, low)
    above = len(thresholds) if high is None else bisect_left(thresholds, high)
    return (
        thresholds[below - 1] if below else None,
        thresholds[above] if above < len(thresholds) else None,
    )
