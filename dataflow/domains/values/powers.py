"""Powers with a congruence on the exponent (Mastroeni, "Numerical power analysis", 2001)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import gcd, log
from typing import Any

from dataflow.domains.values.congruences import Congruence
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value
from dataflow_frontend.ir import arithmetic
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Var
from dataflow_frontend.ir.opaque.operations import Bitwise

# No value has a larger least member, or a larger ratio of two successive members.
_MAX_BITS = 1024


@dataclass(frozen=True, slots=True, repr=False)
class Power(Value):
    """`base` to the exponents `least`, `least + step`, and so on; step 0 is a single number.

    The base is no power itself, so 8 is 2³. The number 1, a power of every base, has the base 1.
    A number below 1 is its own base, and is only known as a constant.
    """

    base: int
    least: int = 0
    step: int = 0

    def __str__(self) -> str:
        if self in (_NONE, _ANY):
            return "⊥" if self.base else "⊤"
        if not self.step:
            return str(self.base**self.least)
        exponents = f"{self.step if self.step > 1 else ''}ℕ{f'+{self.least}' if self.least else ''}"
        return f"{self.base}^{exponents if exponents == 'ℕ' else f'({exponents})'}"


_NONE, _ANY, _ZERO, _ONE = Power(-1), Power(0), Power(0, 1), Power(1)


class Powers(ValueDomain[Power]):
    """The lattice and the arithmetic of `Power`. Ascending chains are finite."""

    bottom, top = _NONE, _ANY

    def constant(self, number: int) -> Power:
        if number.bit_length() > _MAX_BITS:
            return _ANY
        return Power(number, 1) if number < 1 else Power(*_root(number))

    def contains(self, value: Power, number: int) -> bool:
        if not value.step or number < 1:
            return value == _ANY or self.bounds(value) == (number, number)
        exponent = _logarithm(number, value.base)
        return value.base**exponent == number and _has_exponent(value, exponent)

    def leq(self, a: Power, b: Power) -> bool:
        if a in (_NONE, b) or b == _ANY:
            return True
        if b.base <= 0 or _common_base(a, b) != b.base:
            return False
        return _has_exponent(b, a.least) and gcd(a.step, b.step) == b.step

    def join(self, a: Power, b: Power) -> Power:
        if a in (_NONE, b) or b == _NONE:
            return b if a == _NONE else a
        step = gcd(a.step, b.step, a.least - b.least)
        return _power(_common_base(a, b), min(a.least, b.least), step)

    def meet(self, a: Power, b: Power) -> Power:
        if self.leq(a, b) or self.leq(b, a):
            return a if self.leq(a, b) else b
        if a.base != b.base:
            return _ONE if a.least == b.least == 0 else _NONE
        both = Congruence(a.step, a.least) & Congruence(b.step, b.least)
        if both.modulus <= 0:
            return _NONE
        least = max(a.least, b.least)
        met = _power(a.base, least + (both.remainder - least) % both.modulus, both.modulus)
        return a if met == _ANY else met

    def narrow(self, old: Power, new: Power) -> Power:
        return new if old == _ANY or new == _NONE else old

    def bounds(self, value: Power) -> Bounds:
        if value in (_NONE, _ANY):
            return None, None
        least = value.base**value.least
        return least, None if value.step else least

    def residue(self, value: Power) -> tuple[int, int]:
        if value in (_NONE, _ANY):
            return 1, 0
        least = value.base**value.least
        modulus = least * (value.base**value.step - 1)
        return modulus, least % modulus if modulus else least

    def _are_powers_of_two(self, value: Power) -> bool:
        return value.base in (1, 2)

    def clip(self, value: Power, low: int | None, high: int | None) -> Power:
        if not value.step:
            return super().clip(value, low, high)
        base, least, step = value.base, value.least, value.step
        if low is not None and low > base**least:
            least += (_logarithm(low - 1, base) - least) // step * step + step
        if high is not None and high < base ** (least + step):
            if high < base**least:
                return _NONE
            step = 0
        return value if (clipped := _power(base, least, step)) == _ANY else clipped

    def exclude(self, value: Power, number: int) -> Power:
        if self.bounds(value)[0] == number:
            return self.clip(value, number + 1, None)
        return value

    def multiply(self, a: Power, b: Power) -> Power:
        if _ZERO in (a, b) and _NONE not in (a, b):
            return _ZERO
        if base := _common_base(a, b):
            return _power(base, a.least + b.least, gcd(a.step, b.step))
        return self._folded("*", a, b)

    def divide(self, a: Power, b: Power) -> Power:
        if (base := _common_base(a, b)) and not b.step and a.least >= b.least:
            return _power(base, a.least - b.least, a.step)
        return self._folded("/", a, b)

    def negate(self, a: Power) -> Power:
        return self._folded("-", _ZERO, a)

    def add(self, a: Power, b: Power) -> Power:
        return b if a == _ZERO else a if b == _ZERO else self._folded("+", a, b)

    def subtract(self, a: Power, b: Power) -> Power:
        return a if b == _ZERO else self._folded("-", a, b)

    def remainder(self, a: Power, b: Power) -> Power:
        return self._folded("%", a, b)

    def _bitwise(self, op: str, a: Power, b: Power) -> Power:
        if op not in ("<<", ">>") or a.base <= 0 or b == _NONE:
            return self._anything(a, b)
        # A shift by less than 0 has no result.
        least, greatest = self.bounds(b)
        factor = _power(2, max(least or 0, 0), int(least is None or least != greatest))
        return self.multiply(a, factor) if op == "<<" else self.divide(a, factor)

    def _folded(self, op: str, a: Power, b: Power) -> Power:
        if b == _ZERO and op in "/%":
            return _NONE
        if _NONE in (a, b) or _ANY in (a, b) or a.step or b.step:
            return self._anything(a, b)
        return self.constant(arithmetic.ARITHMETIC[op](a.base**a.least, b.base**b.least))

    def _conditions(self, variable: Var, value: Power) -> Iterator[Expr]:
        """Exact for the base 2. For another, IMP has words only for the bound and the residue."""
        yield from super()._conditions(variable, value)
        if value.base == 2 and value.step:
            yield Binary("==", Bitwise("&", variable, Binary("-", variable, Num(1))), ZERO)

    def describe(self, name: str, value: Power) -> str:
        return f"{name} {'∈' if value.step else '='} {value}"

    def to_json(self, value: Power) -> Any:
        if value in (_NONE, _ANY):
            return None if value.base else {}
        exponent = Congruence.domain.to_json(Congruence(value.step, value.least))
        return {"base": value.base, "exponent": exponent}


def _power(base: int, least: int, step: int) -> Power:
    if base == 0 or max(least, step) > _MAX_BITS / log(max(base, 2), 2):
        return _ANY
    return Power(base, least, step) if least or step else _ONE


def _common_base(a: Power, b: Power) -> int:
    """0 if there is none."""
    if min(a.base, b.base) <= 0:
        return 0
    return max(a.base, b.base) if a.base == b.base or 1 in (a.base, b.base) else 0


def _has_exponent(value: Power, exponent: int) -> bool:
    return exponent >= value.least and gcd(exponent - value.least, value.step) == value.step


def _logarithm(number: int, base: int) -> int:
    """Rounded down."""
    exponent = round(log(number, base))
    return exponent - 1 if base**exponent > number else exponent


@lru_cache(maxsize=4096)
def _root(number: int) -> tuple[int, int]:
    """The least base of which `number` is a power, and the exponent."""
    if number == 1:
        return 1, 0
    power, exponent = 1, 2
    while exponent < number.bit_length():
        # Newton's method, from just above the root.
        root = int(2 ** (log(number, 2) / exponent) * (1 + 1e-9)) + 1
        while (
            nearer := ((exponent - 1) * root + number // root ** (exponent - 1)) // exponent
        ) < root:
            root = nearer
        if root**exponent == number:
            number, power = root, power * exponent
        else:
            exponent += 1 if exponent == 2 else 2
    return number, power


Power.domain = Powers()
