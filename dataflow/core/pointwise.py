"""Lattices whose values have several parts, each ordered by itself."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

from dataflow.core.lattice import Lattice, natural_order, require_lattice, show

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
Parts: TypeAlias = tuple[Any, ...]


class Product(Lattice[Parts]):
    """Tuples with one value of each lattice. It has a bottom or a top if they all have one."""

    def __init__(self, *factors: Lattice[Any]) -> None:
        self.factors = tuple(map(require_lattice, factors))
        if all(hasattr(factor, "bottom") for factor in factors):
            self.bottom = tuple(factor.bottom for factor in factors)
        if all(hasattr(factor, "top") for factor in factors):
            self.top = tuple(factor.top for factor in factors)

    def join(self, a: Parts, b: Parts) -> Parts:
        return self._each("join", a, b)

    def meet(self, a: Parts, b: Parts) -> Parts:
        return self._each("meet", a, b)

    def leq(self, a: Parts, b: Parts) -> bool:
        return all(self._each("leq", a, b))

    def widen(self, old: Parts, new: Parts) -> Parts:
        return self._each("widen", old, new)

    def narrow(self, old: Parts, new: Parts) -> Parts:
        return self._each("narrow", old, new)

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return self.factors

    def show(self, value: Parts) -> str:
        return f"({', '.join(self._each('show', value))})"

    def to_json(self, value: Parts) -> Any:
        return list(self._each("to_json", value))

    def _each(self, method: str, *values: Parts) -> Parts:
        rows = zip(self.factors, *values, strict=True)
        return tuple(getattr(factor, method)(*parts) for factor, *parts in rows)


class FrozenMap(Mapping[K, V], Generic[K, V]):
    """A value of a `Map`. A key that is left out has the bottom value."""

    __slots__ = ("_bottom", "_entries")

    def __init__(self, entries: Mapping[K, V], bottom: V) -> None:
        self._entries = {key: value for key, value in entries.items() if value != bottom}
        self._bottom = bottom

    def set(self, key: K, value: V) -> FrozenMap[K, V]:
        """A copy with `value` for `key`."""
        return FrozenMap({**self._entries, key: value}, self._bottom)

    def __getitem__(self, key: K) -> V:
        return self._entries.get(key, self._bottom)

    def get(self, key: K, default: Any = None) -> Any:
        return self._entries.get(key, default)

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[K]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __repr__(self) -> str:
        return show(self)


class Map(Lattice[FrozenMap[K, V]]):
    """A value of `base` for each key. It has a top only if `base` has one and it is given `keys`.

    Its operations also take plain dicts.
    """

    def __init__(self, base: Lattice[V], keys: Iterable[K] | None = None) -> None:
        self.base = require_lattice(base)
        self.bottom = self.of({})
        if keys is not None and hasattr(base, "top"):
            self.top = self.of(dict.fromkeys(keys, base.top))

    def of(self, entries: Mapping[K, V]) -> FrozenMap[K, V]:
        """The value with these entries, and bottom for all other keys."""
        return FrozenMap(entries, self.base.bottom)

    def join(self, a: Mapping[K, V], b: Mapping[K, V]) -> FrozenMap[K, V]:
        return self._each(self.base.join, a, b)

    def meet(self, a: Mapping[K, V], b: Mapping[K, V]) -> FrozenMap[K, V]:
        return self._each(self.base.meet, a, b)

    def leq(self, a: Mapping[K, V], b: Mapping[K, V]) -> bool:
        return all(self.base.leq(value, b.get(key, self.base.bottom)) for key, value in a.items())

    def widen(self, old: Mapping[K, V], new: Mapping[K, V]) -> FrozenMap[K, V]:
        return self._each(self.base.widen, old, new)

    def narrow(self, old: Mapping[K, V], new: Mapping[K, V]) -> FrozenMap[K, V]:
        return self._each(self.base.narrow, old, new)

    def _built_from(self) -> Sequence[Lattice[Any]]:
        return (self.base,)

    def show(self, value: Mapping[K, V]) -> str:
        entries = (f"{show(key)} ↦ {self.base.show(item)}" for key, item in self.of(value).items())
        return "{" + ", ".join(sorted(entries, key=natural_order)) + "}"

    def to_json(self, value: Mapping[K, V]) -> Any:
        value = self.of(value)
        return {show(key): self.base.to_json(value[key]) for key in sorted(value, key=show)}

    def _each(
        self, combine: Callable[[V, V], V], a: Mapping[K, V], b: Mapping[K, V]
    ) -> FrozenMap[K, V]:
        bottom = self.base.bottom
        return self.of({key: combine(a.get(key, bottom), b.get(key, bottom)) for key in {**a, **b}})
