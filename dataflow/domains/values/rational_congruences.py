"""Congruences on fractions (Granger, "Static analyses of congruence properties on rational
numbers", 1997). No program here computes with fractions, so this is a value and no analysis."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import gcd, lcm, trunc
from typing import Any, ClassVar, Final, TypeAlias

from dataflow.core.errors import UsageError
from dataflow.core.lattice import Lattice
from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.elements import Value

Number: TypeAlias = int | Fraction


class RationalCongruence(Value):
    """`modulus`ℤ+`remainder` for fractions, with exact division. Modulus 0 is a single number.

    `RationalCongruence()` is ℚ, whose modulus is None. `RationalCongruence.of()` is empty.
    """

    __slots__ = ("modulus", "remainder")
    domain: ClassVar[Any]
    _numbers = (int, Fraction)

    def __init__(self, modulus: Number | str | None = None, remainder: Number | str = 0) -> None:
        step, start = None if modulus is None else abs(_exact(modulus)), _exact(remainder)
        self.modulus: Final = step
        self.remainder: Final = Fraction() if step is None else start % step if step else start

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalCongruence):
            return False
        return (self.modulus, self.remainder) == (other.modulus, other.remainder)

    def __hash__(self) -> int:
        return hash((self.modulus, self.remainder))

    def __str__(self) -> str:
        step = self.modulus
        if step is None or step <= 0:
            return "ℚ" if step is None else "⊥" if step else str(self.remainder)
        multiples = "ℤ" if step == 1 else f"{step}ℤ" if step.denominator == 1 else f"({step})ℤ"
        return f"{multiples}+{self.remainder}" if self.remainder else multiples


def _exact(number: Number | str) -> Fraction:
    try:
        if not isinstance(number, float):
            return Fraction(number)
    except (TypeError, ValueError, ZeroDivisionError):
        pass
    raise UsageError(f"{number!r} is not an integer, a Fraction or a text such as '1/3'")


Q: TypeAlias = RationalCongruence
_ANY, _ZERO, _EMPTY = Q(), Q(0), Q(0)
# No arguments make an empty class, so it is marked by a modulus that no other value has.
object.__setattr__(_EMPTY, "modulus", Fraction(-1))


class RationalCongruences(Lattice[Q]):
    """The lattice and the arithmetic of `RationalCongruence`. Chains are infinite both ways."""

    bottom, top = _EMPTY, _ANY

    def constant(self, number: Number) -> Q:
        return Q(0, number)

    def abstract(self, numbers: Iterable[Number]) -> Q:
        return self.join_all(map(self.constant, numbers))

    def contains(self, value: Q, number: Number) -> bool:
        return self.leq(self.constant(number), value)

    def join(self, a: Q, b: Q) -> Q:
        if _EMPTY in (a, b):
            return b if a == _EMPTY else a
        return _combined(a, b, lambda m, r, n, s: Q(_gcd(m, n, r - s), r))

    def meet(self, a: Q, b: Q) -> Q:
        return (b if a == _ANY else a) if _ANY in (a, b) else _combined(a, b, _common)

    def widen(self, old: Q, new: Q) -> Q:
        """ℚ once the modulus gets a larger denominator, as in ℤ, (1/2)ℤ, (1/4)ℤ, …"""
        both = self.join(old, new)
        if old.modulus is None or both.modulus is None or old.modulus <= 0:
            return both
        return both if both.modulus.denominator == old.modulus.denominator else _ANY

    def narrow(self, old: Q, new: Q) -> Q:
        return new if old == _ANY or new == _EMPTY else old

    def negate(self, a: Q) -> Q:
        return self.multiply(a, Q(0, -1))

    def add(self, a: Q, b: Q) -> Q:
        return _combined(a, b, lambda m, r, n, s: Q(_gcd(m, n), r + s))

    def subtract(self, a: Q, b: Q) -> Q:
        return self.add(a, self.negate(b))

    def multiply(self, a: Q, b: Q) -> Q:
        if _ZERO in (a, b) and _EMPTY not in (a, b):
            return _ZERO
        return _combined(a, b, lambda m, r, n, s: Q(_gcd(m * n, m * s, n * r), r * s))

    def divide(self, a: Q, b: Q) -> Q:
        if b in (_ZERO, _EMPTY):
            return _EMPTY
        return self.multiply(a, Q(0, 1 / b.remainder) if b.modulus == 0 else _ANY)

    def remainder(self, a: Q, b: Q) -> Q:
        """What is left of `a` after a whole multiple of `b`, with the sign of `a`."""
        if b in (_ZERO, _EMPTY) or a == _ZERO:
            return _ZERO if b not in (_ZERO, _EMPTY) else _EMPTY
        if b.modulus == 0 and a != _EMPTY and self.leq(a, Q(b.remainder)):
            return _ZERO
        return _combined(
            a, b, lambda m, r, n, s: Q(_gcd(m, n, s), r) if m or n else Q(0, r - s * trunc(r / s))
        )

    def to_json(self, value: Q) -> Any:
        if value == _EMPTY:
            return None
        modulus = None if value.modulus is None else str(value.modulus)
        return {"modulus": modulus, "remainder": str(value.remainder)}


def _combined(a: Q, b: Q, combine: Callable[[Fraction, Fraction, Fraction, Fraction], Q]) -> Q:
    """`combine(m, r, n, s)` for mℤ+r and nℤ+s."""
    if _EMPTY in (a, b):
        return _EMPTY
    if a.modulus is None or b.modulus is None:
        return _ANY
    return combine(a.modulus, a.remainder, b.modulus, b.remainder)


def _gcd(*numbers: Fraction) -> Fraction:
    return Fraction(gcd(*(n.numerator for n in numbers)), lcm(*(n.denominator for n in numbers)))


def _common(m: Fraction, r: Fraction, n: Fraction, s: Fraction) -> Q:
    unit = _gcd(m, r, n, s) or 1
    both = Congruence(m // unit, r // unit) & Congruence(n // unit, s // unit)
    return _EMPTY if both == Congruence.of() else Q(both.modulus * unit, both.remainder * unit)


RationalCongruence.domain = RationalCongruences()
