"""The flat lattice of constants."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dataflow.core.combinators import Extreme, Flat
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value, spread_hash
from dataflow_frontend.ir.arithmetic import ARITHMETIC, HUGE

_FLAT: Flat[int] = Flat()


@dataclass(frozen=True, slots=True, repr=False)
class Constant(Value):
    """One integer; `Constant()` is any integer and `Constant.of()` is none."""

    value: int | Extreme = Extreme.TOP

    def __hash__(self) -> int:
        return spread_hash(self.value) if isinstance(self.value, int) else hash(self.value)

    def __str__(self) -> str:
        return str(self.value)


class Constants(ValueDomain[Constant]):
    """The lattice and the arithmetic of `Constant`."""

    bottom = Constant(Extreme.BOTTOM)
    top = Constant()

    def constant(self, number: int) -> Constant:
        return Constant(number) if abs(number) <= HUGE else self.top

    def contains(self, value: Constant, number: int) -> bool:
        return _FLAT.leq(number, value.value)

    def bounds(self, value: Constant) -> Bounds:
        return (value.value, value.value) if isinstance(value.value, int) else (None, None)

    def leq(self, a: Constant, b: Constant) -> bool:
        return _FLAT.leq(a.value, b.value)

    def join(self, a: Constant, b: Constant) -> Constant:
        return a if self.leq(b, a) else b if self.leq(a, b) else self.top

    def meet(self, a: Constant, b: Constant) -> Constant:
        return a if self.leq(a, b) else b if self.leq(b, a) else self.bottom

    def negate(self, a: Constant) -> Constant:
        return Constant(-a.value) if isinstance(a.value, int) else a

    def add(self, a: Constant, b: Constant) -> Constant:
        return self._apply("+", a, b)

    def multiply(self, a: Constant, b: Constant) -> Constant:
        return self._apply("*", a, b, zero=a.value == 0 or b.value == 0)

    def divide(self, a: Constant, b: Constant) -> Constant:
        return self.bottom if b.value == 0 else self._apply("/", a, b, zero=a.value == 0)

    def remainder(self, a: Constant, b: Constant) -> Constant:
        zero = a.value == 0 or b.value in (1, -1)
        return self.bottom if b.value == 0 else self._apply("%", a, b, zero)

    def factor(self, product: Constant, a: Constant, b: Constant) -> Constant:
        whole = self.remainder(product, b).value
        inexact = isinstance(whole, int) and whole != 0
        return self.bottom if inexact else super().factor(product, a, b)

    def describe(self, name: str, value: Constant) -> str:
        return f"{name} = {value}"

    def to_json(self, value: Constant) -> Any:
        return value.value if isinstance(value.value, int) else str(value)

    def _apply(self, op: str, a: Constant, b: Constant, zero: bool = False) -> Constant:
        """`zero` tells that the result is 0 whatever an unknown operand is."""
        if isinstance(a.value, int) and isinstance(b.value, int):
            return self.constant(ARITHMETIC[op](a.value, b.value))
        if a.value is Extreme.BOTTOM or b.value is Extreme.BOTTOM:
            return self.bottom
        return Constant(0) if zero else self.top


Constant.domain = Constants()
