"""Lattices made from sets and from other lattices."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from enum import Enum
from typing import Any, TypeVar

from dataflow.core.lattice import Lattice, require_lattice

V = TypeVar("V")
T = TypeVar("T", bound=Hashable)


class Powerset(Lattice[frozenset[T]]):
    """Sets ordered by inclusion. It has a top only if it is given a universe."""

    def __init__(self, universe: Iterable[T] | None = None) -> None:
        self.bottom = frozenset()
        if universe is not None:
            self.top = frozenset(universe)

    def join(self, a: frozenset[T], b: frozenset[T]) -> frozenset[T]:
        return a | b

    def meet(self, a: frozenset[T], b: frozenset[T]) -> frozenset[T]:
        return a & b

    def leq(self, a: frozenset[T], b: frozenset[T]) -> bool:
        return a <= b


class Dual(Lattice[V]):
    """`base` upside down. If `base` has no top, this has no bottom: `Lift` gives it one."""

    def __init__(self, base: Lattice[V]) -> None:
        self.base = require_lattice(base)
        if hasattr(base, "top"):
            self.bottom = base.top
        if hasattr(base, "bottom"):
            self.top = base.bottom

    def join(self, a: V, b: V) -> V:
        return self.base.meet(a, b)

    def meet(self, a: V, b: V) -> V:
        return self.base.join(a, b)

    def leq(self, a: V, b: V) -> bool:
        return self.base.leq(b, a)

    def show(self, value: V) -> str:
        return self.base.show(value)

    def to_json(self, value: V) -> Any:
        return self.base.to_json(value)


class Extreme(Enum):
    """The two ends of a flat lattice."""

    BOTTOM = "⊥"
    TOP = "⊤"

    def __str__(self) -> str:
        return self.value


class Flat(Lattice[T | Extreme]):
    """Any values, all incomparable, between `bottom` and `top`."""

    bottom = Extreme.BOTTOM
    top = Extreme.TOP

    def join(self, a: T | Extreme, b: T | Extreme) -> T | Extreme:
        return b if self.leq(a, b) else a if b is self.bottom else self.top

    def meet(self, a: T | Extreme, b: T | Extreme) -> T | Extreme:
        return a if self.leq(a, b) else b if a is self.top else self.bottom

    def leq(self, a: T | Extreme, b: T | Extreme) -> bool:
        return a is self.bottom or b is self.top or a == b


class Lift(Lattice[V | None]):
    """`base` above a new bottom, None, which stands for "unreachable"."""

    bottom = None

    def __init__(self, base: Lattice[V]) -> None:
        self.base = require_lattice(base)
        if hasattr(base, "top"):
            self.top = base.top

    def join(self, a: V | None, b: V | None) -> V | None:
        return b if a is None else a if b is None else self.base.join(a, b)

    def meet(self, a: V | None, b: V | None) -> V | None:
        return None if a is None or b is None else self.base.meet(a, b)

    def leq(self, a: V | None, b: V | None) -> bool:
        return a is None or (b is not None and self.base.leq(a, b))

    def widen(self, old: V | None, new: V | None) -> V | None:
        return new if old is None else old if new is None else self.base.widen(old, new)

    def narrow(self, old: V | None, new: V | None) -> V | None:
        return None if old is None or new is None else self.base.narrow(old, new)

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.base,)

    def show(self, value: V | None) -> str:
        return "unreachable" if value is None else self.base.show(value)

    def to_json(self, value: V | None) -> Any:
        return None if value is None else self.base.to_json(value)
