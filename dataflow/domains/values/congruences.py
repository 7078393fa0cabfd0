"""Congruences (Granger, "Static analysis of arithmetical congruences", 1989)."""

from __future__ import annotations

from math import gcd
from typing import Any, Final

from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value, spread_hash
from dataflow_frontend.ir import arithmetic


class Congruence(Value):
    """`modulus`ℤ+`remainder`; modulus 0 is a single number. `Congruence.of()` is empty."""

    __slots__ = ("modulus", "remainder")

    def __init__(self, modulus: int = 1, remainder: int = 0) -> None:
        self.modulus: Final = abs(modulus)
        self.remainder: Final = remainder % abs(modulus) if modulus else remainder

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Congruence):
            return False
        return self.modulus == other.modulus and self.remainder == other.remainder

    def __hash__(self) -> int:
        return spread_hash(self.modulus, self.remainder)

    def __str__(self) -> str:
        if self.modulus <= 0:
            return "⊥" if self.modulus else str(self.remainder)
        multiples = "ℤ" if self.modulus == 1 else f"{self.modulus}ℤ"
        return f"{multiples}+{self.remainder}" if self.remainder else multiples


# No arguments make an empty class, so it is marked by a modulus that no other value has.
_EMPTY = Congruence(0, 0)
object.__setattr__(_EMPTY, "modulus", -1)


class Congruences(ValueDomain[Congruence]):
    """The lattice and the arithmetic of `Congruence`. Ascending chains are finite."""

    bottom = _EMPTY
    top = Congruence()

    def constant(self, number: int) -> Congruence:
        return self.congruent(0, number)

    def congruent(self, modulus: int, remainder: int) -> Congruence:
        value = Congruence(modulus, remainder)
        return value if max(value.modulus, abs(value.remainder)) <= arithmetic.HUGE else self.top

    def contains(self, value: Congruence, number: int) -> bool:
        return self.leq(Congruence(0, number), value)

    def residue(self, value: Congruence) -> tuple[int, int]:
        return value.modulus, value.remainder

    def bounds(self, value: Congruence) -> Bounds:
        return (value.remainder, value.remainder) if value.modulus == 0 else (None, None)

    def leq(self, a: Congruence, b: Congruence) -> bool:
        if _EMPTY in (a, b):
            return a == _EMPTY
        return gcd(a.modulus, b.modulus, a.remainder - b.remainder) == b.modulus

    def join(self, a: Congruence, b: Congruence) -> Congruence:
        if self.leq(b, a):
            return a
        if a == _EMPTY:
            return b
        return self.congruent(gcd(a.modulus, b.modulus, a.remainder - b.remainder), a.remainder)

    def meet(self, a: Congruence, b: Congruence) -> Congruence:
        if self.leq(a, b):
            return a
        if self.leq(b, a):
            return b
        common, gap = gcd(a.modulus, b.modulus), b.remainder - a.remainder
        if not a.modulus or not b.modulus or gap % common:
            return _EMPTY
        # The Chinese remainder theorem: the remainders agree modulo the gcd.
        period = b.modulus // common
        steps = gap // common * pow(a.modulus // common, -1, period)
        both = Congruence(a.modulus * period, a.remainder + a.modulus * steps)
        return both if both.modulus <= arithmetic.HUGE else a

    def narrow(self, old: Congruence, new: Congruence) -> Congruence:
        """Descending chains are infinite (2ℤ, 4ℤ, …), so only ℤ is refined."""
        return new if old == self.top or new == _EMPTY else old

    def clip(self, value: Congruence, low: int | None, high: int | None) -> Congruence:
        if value.modulus <= 0 or low is None or high is None:
            return super().clip(value, low, high)
        first = low + (value.remainder - low) % value.modulus
        if first + value.modulus <= high:
            return value
        return self.constant(first) if first <= high else _EMPTY

    def negate(self, a: Congruence) -> Congruence:
        return a if a == _EMPTY else Congruence(a.modulus, -a.remainder)

    def add(self, a: Congruence, b: Congruence) -> Congruence:
        if _EMPTY in (a, b):
            return _EMPTY
        return self.congruent(gcd(a.modulus, b.modulus), a.remainder + b.remainder)

    def multiply(self, a: Congruence, b: Congruence) -> Congruence:
        if _EMPTY in (a, b):
            return _EMPTY
        modulus = gcd(a.modulus * b.modulus, a.modulus * b.remainder, b.modulus * a.remainder)
        return self.congruent(modulus, a.remainder * b.remainder)

    def divide(self, a: Congruence, b: Congruence) -> Congruence:
        if _EMPTY in (a, b) or b == Congruence(0, 0):
            return _EMPTY
        if b.modulus == 0 and (a.modulus == 0 or gcd(a.modulus, a.remainder) % b.remainder == 0):
            return Congruence(a.modulus // b.remainder, arithmetic.divide(a.remainder, b.remainder))
        return Congruence(0, 0) if _always_smaller(a, b) else self.top

    def remainder(self, a: Congruence, b: Congruence) -> Congruence:
        if _EMPTY in (a, b) or b == Congruence(0, 0):
            return _EMPTY
        if b.modulus == 0 and (a.modulus == 0 or gcd(a.modulus, a.remainder) % b.remainder == 0):
            return Congruence(0, arithmetic.remainder(a.remainder, b.remainder))
        if _always_smaller(a, b):
            return a
        # a % b is a minus a multiple of b, whatever the signs: (2ℤ+1) % 2 holds -1 and 1.
        return Congruence(gcd(a.modulus, b.modulus, b.remainder), a.remainder)

    def factor(self, product: Congruence, a: Congruence, b: Congruence) -> Congruence:
        if b.modulus != 0 or b.remainder == 0:
            return super().factor(product, a, b)
        multiples = self.meet(product, Congruence(b.remainder, 0))
        return self.meet(a, self.divide(multiples, b))

    def describe(self, name: str, value: Congruence) -> str:
        return f"{name} {'∈' if value.modulus else '='} {value}"

    def to_json(self, value: Congruence) -> Any:
        return None if value == _EMPTY else {"modulus": value.modulus, "remainder": value.remainder}


def _always_smaller(a: Congruence, b: Congruence) -> bool:
    """Whether `a` is one number, nearer to zero than every divisor in `b`."""
    nearest = min(b.remainder, b.modulus - b.remainder) or b.modulus
    return a.modulus == 0 and abs(a.remainder) < nearest


Congruence.domain = Congruences()
