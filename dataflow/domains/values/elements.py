"""What the elements of the built-in value domains share: Python's operators, and a hash."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar

from dataflow.domains.values.domain import ValueDomain

A = TypeVar("A")


def _operator(method: str, reflected: bool = False) -> Callable[[A, A | int], A]:
    def apply(self: Any, other: Any) -> Any:
        if isinstance(other, self._numbers):
            other = self.domain.constant(other)
        operation = getattr(self.domain, method)
        if type(other) is not type(self):
            return NotImplemented
        return operation(*((other, self) if reflected else (self, other)))

    return apply


class Value:
    """Python's operators for the elements of a built-in value domain.

    `+ - * / %` are IMP's, `|` is join, `&` is meet, `<=` is the order and `in` is membership.
    """

    __slots__ = ()
    domain: ClassVar[ValueDomain[Any]]
    _numbers: ClassVar[tuple[type, ...]] = (int,)

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __mod__, __rmod__ = _operator("remainder"), _operator("remainder", True)
    __or__, __ror__ = _operator("join"), _operator("join", True)
    __and__, __rand__ = _operator("meet"), _operator("meet", True)
    __le__: ClassVar[Callable[[Any, Any], bool]] = _operator("leq")
    __ge__: ClassVar[Callable[[Any, Any], bool]] = _operator("leq", True)

    @classmethod
    def of(cls, *numbers: int) -> Self:
        """The best value that holds all of `numbers`; bottom if there are none."""
        value: Self = cls.domain.abstract(numbers)
        return value

    def __neg__(self) -> Self:
        value: Self = self.domain.negate(self)
        return value

    def __contains__(self, number: int) -> bool:
        return self.domain.contains(self, number)

    def __repr__(self) -> str:
        return str(self)


def spread_hash(*numbers: int | None) -> int:
    """Python hashes an int modulo 2⁶¹ - 1, so a loop that doubles one has only 61 hashes."""
    return hash((numbers, sum(number.bit_length() for number in numbers if number)))
