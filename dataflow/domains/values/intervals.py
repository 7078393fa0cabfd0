"""Intervals (Cousot and Cousot, 1976), with exact integer bounds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final

from dataflow.core.errors import UsageError
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value, spread_hash
from dataflow_frontend.ir.arithmetic import HUGE
from dataflow_frontend.ir.expressions import Wrap

_TINY = -HUGE


class Interval(Value):
    """The integers from `low` to `high`, where None is infinite. Empty if `low > high`."""

    __slots__ = ("high", "low")

    def __init__(self, low: int | None = None, high: int | None = None) -> None:
        if float in (type(low), type(high)):
            raise UsageError("the bounds of an interval are integers, or None if infinite")
        if low is not None and high is not None and low > high:
            low, high = 1, 0
        self.low: Final = low
        self.high: Final = high

    def __eq__(self, other: object) -> bool:
        return type(other) is Interval and self.low == other.low and self.high == other.high

    def __hash__(self) -> int:
        return spread_hash(self.low, self.high)

    def __str__(self) -> str:
        if _is_empty(self):
            return "⊥"
        low = "-∞" if self.low is None else self.low
        return f"[{low}, {'+∞' if self.high is None else self.high}]"


def _is_empty(a: Interval) -> bool:
    return a.high == 0 and a.low == 1


class Intervals(ValueDomain[Interval]):
    """The lattice and the arithmetic of `Interval`."""

    bottom = Interval(1, 0)
    top = Interval()

    def constant(self, number: int) -> Interval:
        return Interval(number, number)

    def bounds(self, value: Interval) -> Bounds:
        return value.low, value.high

    def between(self, low: int | None, high: int | None) -> Interval:
        """Also where a bound that has grown too long is given up."""
        if low is not None and not _TINY <= low <= HUGE:
            low = HUGE if low > 0 else None
        if high is not None and not _TINY <= high <= HUGE:
            high = _TINY if high < 0 else None
        return Interval(low, high)

    def leq(self, a: Interval, b: Interval) -> bool:
        return _is_empty(a) or (
            (b.low is None or (a.low is not None and b.low <= a.low))
            and (b.high is None or (a.high is not None and a.high <= b.high))
        )

    def join(self, a: Interval, b: Interval) -> Interval:
        if self.leq(b, a):
            return a
        if self.leq(a, b):
            return b
        return Interval(
            None if a.low is None or b.low is None else min(a.low, b.low),
            None if a.high is None or b.high is None else max(a.high, b.high),
        )

    def meet(self, a: Interval, b: Interval) -> Interval:
        return self.clip(a, b.low, b.high)

    def clip(self, value: Interval, low: int | None, high: int | None) -> Interval:
        if low is None or (value.low is not None and low <= value.low):
            low = value.low
        if high is None or (value.high is not None and high >= value.high):
            high = value.high
        return value if low is value.low and high is value.high else self._clipped(low, high)

    def widen(self, old: Interval, new: Interval) -> Interval:
        if _is_empty(old):
            return new
        both = self.join(old, new)
        if both is old:
            return old
        return Interval(
            old.low if both.low == old.low else None, old.high if both.high == old.high else None
        )

    def narrow(self, old: Interval, new: Interval) -> Interval:
        if _is_empty(new):
            return new
        low, high = old.low, old.high
        return Interval(new.low if low is None else low, new.high if high is None else high)

    def negate(self, a: Interval) -> Interval:
        if _is_empty(a):
            return a
        return Interval(None if a.high is None else -a.high, None if a.low is None else -a.low)

    def add(self, a: Interval, b: Interval) -> Interval:
        if _is_empty(a) or _is_empty(b):
            return self.bottom
        return self.between(
            None if a.low is None or b.low is None else a.low + b.low,
            None if a.high is None or b.high is None else a.high + b.high,
        )

    def multiply(self, a: Interval, b: Interval) -> Interval:
        if _is_empty(a) or _is_empty(b):
            return self.bottom
        if a.low is not None and a.high is not None and b.low is not None and b.high is not None:
            corners = (a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
            return self.between(min(corners), max(corners))
        zero = [self.constant(0)] if 0 in a or 0 in b else []
        products = [
            (x_sign * y_sign, x_low * y_low, x_high and y_high and x_high * y_high)
            for x_sign, x_low, x_high in _magnitudes(a)
            for y_sign, y_low, y_high in _magnitudes(b)
        ]
        return self._signed_union(products, zero)

    def divide(self, a: Interval, b: Interval) -> Interval:
        divisors = _magnitudes(b)
        zero = [self.constant(0)] if divisors and 0 in a else []
        quotients = [
            (x_sign * y_sign, 0 if y_high is None else x_low // y_high, x_high and x_high // y_low)
            for x_sign, x_low, x_high in _magnitudes(a)
            for y_sign, y_low, y_high in divisors
        ]
        return self._signed_union(quotients, zero)

    def remainder(self, a: Interval, b: Interval) -> Interval:
        divisors = _magnitudes(b)
        zero = [self.constant(0)] if divisors and 0 in a else []
        rests = [
            (sign, *_positive_remainders(x_low, x_high, y_low, y_high))
            for sign, x_low, x_high in _magnitudes(a)
            for _, y_low, y_high in divisors
        ]
        return self._signed_union(rests, zero)

    def factor(self, product: Interval, a: Interval, b: Interval) -> Interval:
        if 0 in product and 0 in b:
            return a
        # Unlike `divide`, this division is exact, so its lower end rounds up.
        quotients = [
            (x_sign * y_sign, 1 if y_high is None else -(-low // y_high), high and high // y_low)
            for x_sign, low, high in _magnitudes(product)
            for y_sign, y_low, y_high in _magnitudes(b)
        ]
        zero = [self.constant(0)] if 0 in product and not _is_empty(b) else []
        parts = [self._signed_union([quotient], []) for quotient in quotients]
        return self.join_all(self.meet(a, part) for part in parts + zero)

    def to_json(self, value: Interval) -> Any:
        return None if _is_empty(value) else [value.low, value.high]

    def _clipped(self, low: int | None, high: int | None) -> Interval:
        empty = low is not None and high is not None and low > high
        return self.bottom if empty else self.between(low, high)

    def _signed_union(
        self, parts: Iterable[tuple[int, int, int | None]], others: list[Interval]
    ) -> Interval:
        for sign, low, high in parts:
            part = self._clipped(low, high)
            others.append(part if sign > 0 else self.negate(part))
        return self.join_all(others)


def wrapping_shift(node: Wrap, values: Interval) -> int | None:
    """What `node` adds to its operand, if that is the same for all of `values`."""
    if values.low is None or values.high is None:
        return None
    size = node.high - node.low + 1
    turns = (values.low - node.low) // size
    return -turns * size if turns == (values.high - node.low) // size else None


def _magnitudes(a: Interval) -> list[tuple[int, int, int | None]]:
    """The positive and the negative part: each a sign, the least magnitude and the greatest."""
    parts: list[tuple[int, int, int | None]] = []
    if a.high is None or a.high > 0:
        parts.append((1, 1 if a.low is None else max(a.low, 1), a.high))
    if a.low is None or a.low < 0:
        parts.append((-1, 1 if a.high is None else max(-a.high, 1), a.low and -a.low))
    return parts


def _positive_remainders(
    low: int, high: int | None, least: int, greatest: int | None
) -> tuple[int, int | None]:
    """Bounds on `x % y` for `low ≤ x ≤ high` and `least ≤ y ≤ greatest`, all positive."""
    if high is not None:
        quotient = high // least
        if quotient == 0:
            return low, high
        if greatest is not None and quotient == low // greatest:
            return low - quotient * greatest, high - quotient * least
    if greatest is None:
        return 0, high
    return 0, greatest - 1 if high is None else min(high, greatest - 1)


Interval.domain = Intervals()
