"""A lattice is an object apart from its elements, so plain ints and sets serve as values."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence, Set
from functools import reduce
from typing import Any, Generic, TypeVar

from dataflow.core.display import Displayed
from dataflow.core.errors import UsageError

V = TypeVar("V")
L = TypeVar("L")


class Lattice(Displayed, ABC, Generic[V]):
    """Give `bottom` and `join`; the rest is optional. Values are never changed in place.

    A solver ends if ascending chains are finite, or if `widen` is defined and makes them so.
    The value None always means "unreachable".
    """

    bottom: V
    top: V

    @abstractmethod
    def join(self, a: V, b: V, /) -> V:
        """The least upper bound."""

    def meet(self, a: V, b: V, /) -> V:
        """The greatest lower bound."""
        raise NotImplementedError(f"{type(self).__name__} defines no meet")

    def leq(self, a: V, b: V, /) -> bool:
        """Whether `a` is at most `b`, that is, at least as precise."""
        return self.join(a, b) == b

    def equal(self, a: V, b: V, /) -> bool:
        return a == b or (self.leq(a, b) and self.leq(b, a))

    def widen(self, old: V, new: V, /) -> V:
        """An upper bound of both, such that widening again and again becomes stable."""
        return self.join(old, new)

    def narrow(self, old: V, new: V, /) -> V:
        """A value between `new` and the larger `old`. Solvers narrow only so many times."""
        return new

    def _built_from(self) -> Sequence[Lattice[Any]]:
        """The lattices that it wraps or combines. It inherits the three traits below from them."""
        return ()

    @property
    def needs_widening(self) -> bool:
        if parts := self._built_from():
            return any(part.needs_widening for part in parts)
        return type(self).widen is not Lattice.widen

    @property
    def _most_paths(self) -> int | None:
        """If its steps are slow: how many values a search of paths keeps by default."""
        return min(filter(None, (part._most_paths for part in self._built_from())), default=None)

    @property
    def _has_least_joins(self) -> bool:
        """If not, `join` is just some upper bound, and `meet` makes a better one of any two."""
        return all(part._has_least_joins for part in self._built_from())

    def join_all(self, values: Iterable[V], /) -> V:
        return reduce(self.join, values, self.bottom)

    def show(self, value: V, /) -> str:
        """The value as a person reads it."""
        return show(value)

    def to_json(self, value: V, /) -> Any:
        return to_json(value)


def require_lattice(thing: L) -> L:
    """`thing`, or an error that tells how to make a lattice of it."""
    if isinstance(thing, Lattice):
        return thing
    name = thing.__name__ if isinstance(thing, type) else type(thing).__name__
    if hasattr(thing, "domain"):
        raise UsageError(f"{name} is a value; its lattice is {name}.domain")
    if isinstance(thing, type) and issubclass(thing, Lattice):
        raise UsageError(f"pass an instance, {name}(), not the class")
    raise UsageError(f"a Lattice such as Powerset() is needed here, not {thing!r}")


def show(value: object) -> str:
    """Any value as text, with sets and maps in a stable order."""
    if type(value) is str:
        return value
    if isinstance(value, Set):
        return "{" + ", ".join(sorted(map(show, value), key=natural_order)) + "}" if value else "∅"
    if isinstance(value, Mapping):
        entries = (f"{show(key)} ↦ {show(item)}" for key, item in value.items())
        return "{" + ", ".join(sorted(entries, key=natural_order)) + "}"
    if type(value) is tuple:
        return "(" + ", ".join(map(show, value)) + ")"
    return str(value)


def to_json(value: object) -> Any:
    """Any value as JSON data: a set becomes a sorted list, and what JSON lacks becomes text."""
    if value is None or type(value) in (bool, int, str):
        return value
    if isinstance(value, Set):
        return sorted(value if all(type(item) is int for item in value) else map(show, value))
    if isinstance(value, Mapping):
        return dict(sorted((show(key), to_json(item)) for key, item in value.items()))
    if type(value) in (tuple, list) and isinstance(value, Iterable):
        return [to_json(item) for item in value]
    return str(value)


def natural_order(text: str) -> str:
    """A sort key that puts `x@9` before `x@10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text)
