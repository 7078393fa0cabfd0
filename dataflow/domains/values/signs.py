"""Signs: the eight subsets of {negative, zero, positive}."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from dataflow.core.errors import unknown_name
from dataflow.domains.values.domain import Bounds, ValueDomain
from dataflow.domains.values.elements import Value
from dataflow.domains.values.intervals import Interval

_NEGATIVE, _ZERO, _POSITIVE = 1, 2, 4
_ATOMS = {_NEGATIVE: Interval(None, -1), _ZERO: Interval(0, 0), _POSITIVE: Interval(1, None)}
_BY_BITS = ("⊥", "<0", "0", "<=0", ">0", "!=0", ">=0", "⊤")
_BITS = {text: bits for bits, text in enumerate(_BY_BITS)}


@dataclass(frozen=True, slots=True, repr=False)
class Sign(Value):
    """One of `<0`, `<=0`, `0`, `>=0`, `>0`, `!=0`, `⊤` and `⊥`, made from that text."""

    text: str = "⊤"

    def __post_init__(self) -> None:
        if self.text not in _BITS:
            raise unknown_name("sign", self.text, _BY_BITS)

    def __str__(self) -> str:
        return self.text


_SIGNS = tuple(map(Sign, _BY_BITS))


def _atoms(sign: Sign) -> list[Interval]:
    return [atom for bit, atom in _ATOMS.items() if _BITS[sign.text] & bit]


def _covering(*intervals: Interval) -> Sign:
    touched = (b for b, atom in _ATOMS.items() if any(atom & i != Interval.of() for i in intervals))
    return _SIGNS[sum(touched)]


@cache
def _best(op: str, a: Sign, b: Sign) -> Sign:
    """Each atom is an interval, so interval arithmetic gives the best table for every operator."""
    return _covering(*(Interval.domain.forward(op, x, y) for x in _atoms(a) for y in _atoms(b)))


class Signs(ValueDomain[Sign]):
    """The lattice and the arithmetic of `Sign`."""

    bottom, top = _SIGNS[0], _SIGNS[-1]

    def constant(self, number: int) -> Sign:
        return _SIGNS[_NEGATIVE if number < 0 else _POSITIVE if number else _ZERO]

    def bounds(self, value: Sign) -> Bounds:
        hull = Interval.domain.join_all(_atoms(value))
        return hull.low, hull.high

    def between(self, low: int | None, high: int | None) -> Sign:
        return _covering(Interval(low, high))

    def join(self, a: Sign, b: Sign) -> Sign:
        return _SIGNS[_BITS[a.text] | _BITS[b.text]]

    def meet(self, a: Sign, b: Sign) -> Sign:
        return _SIGNS[_BITS[a.text] & _BITS[b.text]]

    def negate(self, a: Sign) -> Sign:
        return _best("-", _SIGNS[_ZERO], a)

    def add(self, a: Sign, b: Sign) -> Sign:
        return _best("+", a, b)

    def multiply(self, a: Sign, b: Sign) -> Sign:
        return _best("*", a, b)

    def divide(self, a: Sign, b: Sign) -> Sign:
        return _best("/", a, b)

    def remainder(self, a: Sign, b: Sign) -> Sign:
        return _best("%", a, b)

    def backward(self, op: str, result: Sign, a: Sign, b: Sign) -> tuple[Sign, Sign]:
        fitting = [
            (x, y)
            for x in map(_covering, _atoms(a))
            for y in map(_covering, _atoms(b))
            if self.meet(_best(op, x, y), result) != self.bottom
        ]
        return self.join_all(x for x, _ in fitting), self.join_all(y for _, y in fitting)

    def describe(self, name: str, value: Sign) -> str:
        return f"{name} {value.text[:-1] or '='} 0"


Sign.domain = Signs()
