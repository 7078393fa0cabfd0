"""Known bits, as in LLVM, or Linux's tristate numbers, in two's complement of unbounded width."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value
from dataflow.domains.values.intervals import Interval
from dataflow_frontend.ir.expressions import Binary, Expr, Num, Var
from dataflow_frontend.ir.opaque.operations import Bitwise

_MAX_BITS = 1024
_WIDTHS = (8, 16, 32, 64)
_MAX_SHIFTS = 64
_MAX_PARTIAL_PRODUCTS = 8


@dataclass(frozen=True, slots=True, repr=False)
class Bits(Value):
    """The numbers that agree with `ones` outside the mask `unknown`."""

    ones: int = 0
    unknown: int = -1

    @property
    def zeros(self) -> int:
        return ~(self.ones | self.unknown)

    def __str__(self) -> str:
        if self.ones & self.unknown:
            return "⊥"
        if not self.unknown:
            return str(self.ones)
        places = range(max(self.ones.bit_length(), self.unknown.bit_length()), -1, -1)
        digits = "".join("?" if self.unknown >> n & 1 else str(self.ones >> n & 1) for n in places)
        return f"0b{digits[1:]}" if digits[0] == "0" else f"0b…{digits}"


_NONE, _ANY = Bits(-1, -1), Bits()


class KnownBits(ValueDomain[Bits]):
    """The lattice and the arithmetic of `Bits`."""

    bottom, top = _NONE, _ANY

    def constant(self, number: int) -> Bits:
        return _bits(number, 0)

    def contains(self, value: Bits, number: int) -> bool:
        return number & ~value.unknown == value.ones

    def leq(self, a: Bits, b: Bits) -> bool:
        return a == _NONE or (not a.unknown & ~b.unknown and self.contains(b, a.ones))

    def join(self, a: Bits, b: Bits) -> Bits:
        if _NONE in (a, b):
            return b if a == _NONE else a
        return _bits(a.ones, a.unknown | b.unknown | a.ones ^ b.ones)

    def meet(self, a: Bits, b: Bits) -> Bits:
        return _NONE if _NONE in (a, b) else _known(a.ones | b.ones, a.zeros | b.zeros)

    def widen(self, old: Bits, new: Bits) -> Bits:
        """A counter loses one bit after the other, so it skips to the next machine width."""
        both = self.join(old, new)
        if old == _NONE or both == old:
            return both
        width = both.unknown.bit_length()
        if width > _WIDTHS[-1]:
            return _bits(both.ones, both.unknown | -1 << _WIDTHS[-1])
        if width > old.unknown.bit_length() and width >= 4 and both.unknown >> width - 4 == 0b1111:
            limit = next(limit for limit in _WIDTHS if limit >= width)
            return _bits(both.ones, both.unknown | (1 << limit) - (1 << width))
        return both

    def narrow(self, old: Bits, new: Bits) -> Bits:
        """Of infinitely many unknown bits, one after the other could become known for ever."""
        return new if old == _ANY or new == _NONE or new.unknown >= 0 else old

    def bounds(self, value: Bits) -> Bounds:
        return (None, None) if value.unknown < 0 else (value.ones, value.ones | value.unknown)

    def between(self, low: int | None, high: int | None) -> Bits:
        if low is not None and high is not None and low > high:
            return _NONE
        if low is None or high is None or low ^ high < 0:
            return _ANY
        return _bits(low, (1 << (low ^ high).bit_length()) - 1)

    def clip(self, value: Bits, low: int | None, high: int | None) -> Bits:
        """From the highest unknown bit down, for as long as the bounds leave it one choice."""
        value = super().clip(value, low, high)
        while value.unknown > 0:
            bit = 1 << value.unknown.bit_length() - 1
            rest = value.unknown - bit
            if low is not None and value.ones + rest < low:
                value = Bits(value.ones + bit, rest)
            elif high is not None and value.ones + bit > high:
                value = Bits(value.ones, rest)
            else:
                break
        return super().clip(value, low, high)

    def residue(self, value: Bits) -> tuple[int, int]:
        modulus = value.unknown & -value.unknown
        return modulus, value.ones & modulus - 1

    def congruent(self, modulus: int, remainder: int) -> Bits:
        return _bits(remainder, -(modulus & -modulus))

    def negate(self, a: Bits) -> Bits:
        return self.subtract(Bits(0, 0), a)

    def add(self, a: Bits, b: Bits) -> Bits:
        if _NONE in (a, b):
            return _NONE
        least = a.ones + b.ones
        return _bits(least, least ^ least + a.unknown + b.unknown | a.unknown | b.unknown)

    def subtract(self, a: Bits, b: Bits) -> Bits:
        if _NONE in (a, b):
            return _NONE
        middle = a.ones - b.ones
        return _bits(middle, (middle + a.unknown) ^ (middle - b.unknown) | a.unknown | b.unknown)

    def multiply(self, a: Bits, b: Bits) -> Bits:
        product = self._by_bounds_and_residues("*", a, b)
        for factor, other in ((a, b), (b, a)) if product != _NONE else ():
            number = factor.ones
            if not factor.unknown and number > 0 and number.bit_count() <= _MAX_PARTIAL_PRODUCTS:
                total = Bits(0, 0)
                for place in (n for n in range(number.bit_length()) if number >> n & 1):
                    total = self.add(total, _shifted("<<", other, place))
                product = self.meet(product, total)
        return product

    def divide(self, a: Bits, b: Bits) -> Bits:
        if _is_masked(a, b):
            return _shifted(">>", a, b.ones.bit_length() - 1)
        return self._by_bounds_and_residues("/", a, b)

    def remainder(self, a: Bits, b: Bits) -> Bits:
        if _is_masked(a, b):
            return self._bitwise("&", a, Bits(b.ones - 1, 0))
        rest = self._by_bounds_and_residues("%", a, b)
        if rest == _NONE:
            return rest
        modulus, remainder = self.residue(b)
        return self.meet(rest, self.add(a, self.congruent(modulus | remainder, 0)))

    def _by_bounds_and_residues(self, op: str, a: Bits, b: Bits) -> Bits:
        if _NONE in (a, b):
            return _NONE
        values = Interval.domain.forward(op, *(Interval(*self.bounds(x)) for x in (a, b)))
        residue = Congruence.domain.forward(op, *(Congruence(*self.residue(x)) for x in (a, b)))
        within = self.between(values.low, values.high)
        return self.meet(within, self.congruent(residue.modulus, residue.remainder))

    def wrap(self, value: Bits, low: int, high: int) -> Bits:
        if value == _NONE:
            return value
        mask = high - low
        ones, unknown = (((part - low) & mask) + low for part in (value.ones, value.unknown))
        return _bits(ones, unknown)

    def _bitwise(self, op: str, a: Bits, b: Bits) -> Bits:
        if _NONE in (a, b):
            return _NONE
        if op == "&":
            return _known(a.ones & b.ones, a.zeros | b.zeros)
        if op == "|":
            return _known(a.ones | b.ones, a.zeros & b.zeros)
        if op == "^":
            return _bits(a.ones ^ b.ones, a.unknown | b.unknown)
        least, greatest = self.bounds(b)
        if least is None or greatest is None or greatest - least > _MAX_SHIFTS:
            if op == ">>":
                return self.between(0, a.ones | a.unknown) if a.zeros < 0 else _ANY
            return self.congruent(a.ones | a.unknown, 0)
        places = (n for n in range(max(least, 0), greatest + 1) if self.contains(b, n))
        results = [_shifted(op, a, place) for place in places]
        return self.join_all(results) if results else _ANY

    def _bitwise_operand(self, op: str, result: Bits, other: Bits) -> Bits:
        if op == "&":
            return _known(result.ones, result.zeros & other.ones)
        if op == "|":
            return _known(result.ones & other.zeros, result.zeros)
        if op == "^":
            return self._bitwise(op, result, other)
        if other.unknown or not 0 <= other.ones <= _MAX_BITS:
            return _ANY
        if op == "<<":
            return _shifted(">>", result, other.ones)
        return _known(result.ones << other.ones, result.zeros << other.ones)

    def _conditions(self, variable: Var, value: Bits) -> Iterator[Expr]:
        """Bounds, for the high bits if those are known, and a mask for the others."""
        if not value.unknown:
            yield from super()._conditions(variable, value)
            return
        mask, (low, high) = ~value.unknown, self.bounds(value)
        if low is not None and high is not None:
            yield from (Binary("<=", Num(low), variable), Binary("<=", variable, Num(high)))
            mask &= (1 << value.unknown.bit_length()) - 1
        if mask:
            yield Binary("==", Bitwise("&", variable, Num(mask)), Num(value.ones & mask))

    def describe(self, name: str, value: Bits) -> str:
        return f"{name} = {value}"

    def to_json(self, value: Bits) -> Any:
        return None if value == _NONE else {"ones": value.ones, "unknown": value.unknown}


def _bits(ones: int, unknown: int) -> Bits:
    if max(ones.bit_length(), unknown.bit_length()) > _MAX_BITS:
        unknown |= -1 << _MAX_BITS
    return Bits(ones & ~unknown, unknown)


def _known(ones: int, zeros: int) -> Bits:
    return _NONE if ones & zeros else _bits(ones, ~(ones | zeros))


def _shifted(op: str, value: Bits, places: int) -> Bits:
    if op == ">>":
        return _bits(value.ones >> places, value.unknown >> places)
    if places > _MAX_BITS:
        return _bits(0, -1 << _MAX_BITS)
    return _bits(value.ones << places, value.unknown << places)


def _is_masked(a: Bits, b: Bits) -> bool:
    """Whether dividing `a` by `b` is a shift: b is a power of 2, and nothing rounds up."""
    if a == _NONE or b.unknown or b.ones <= 0 or b.ones.bit_count() != 1:
        return False
    return a.zeros < 0 or not (a.ones | a.unknown) & b.ones - 1


Bits.domain = KnownBits()
