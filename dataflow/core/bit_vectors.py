"""Gen/kill declarations compiled to operations on integer bit masks."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, partial, reduce
from itertools import compress
from typing import Any, Generic, TypeVar

from dataflow.core.analysis import Compiled, Kind
from dataflow.core.lattice import Lattice, show

F = TypeVar("F", bound=Hashable)
K = TypeVar("K")
T = TypeVar("T")

_MOST_SINGLES_KEPT = 16_000
_DIGITS_TO_FLAGS = bytes.maketrans(b"01", b"\0\1")


class Unions(Lattice[Any]):
    """Bit masks, or other values that `|` joins."""

    join = staticmethod(operator.or_)
    equal = staticmethod(operator.eq)

    def __init__(self, bottom: Any = 0) -> None:
        self.bottom = bottom


class _Intersection(Lattice[int]):
    join = staticmethod(operator.and_)
    equal = staticmethod(operator.eq)

    def __init__(self, size: int) -> None:
        self.bottom = (1 << size) - 1


class _Memo(dict[K, T], Generic[K, T]):
    def __init__(self, compute: Callable[[K], T]) -> None:
        self.compute = compute

    def __missing__(self, key: K) -> T:
        value = self[key] = self.compute(key)
        return value


def mask_lattice(kind: Kind, size: int) -> Lattice[int]:
    return _Intersection(size) if kind == "must" else Unions()


class Numbering(Generic[F]):
    """A bit for each of `facts`, above those of the numbering `below`.

    The first `hidden` are the framework's own, and no decoded set has them.
    """

    def __init__(
        self,
        facts: Iterable[F],
        depends_on: Callable[[F], Iterable[Hashable]],
        below: Numbering[F] | None = None,
        hidden: int = 0,
    ) -> None:
        self.below, self.hidden = below, hidden
        self.first: int = 0 if below is None else below.size
        self.facts = [f for f in dict.fromkeys(facts) if below is None or f not in below.bit_of]
        self.size: int = self.first + len(self.facts)
        self.everything = (1 << self.size) - 1
        self.bit_of: dict[Any, int] = {} if below is None else _Memo(below.bit_of.__getitem__)
        self.bit_of.update((fact, bit) for bit, fact in enumerate(self.facts, self.first))
        self._dependants: dict[Hashable, list[F]] = {}
        for fact in self.facts:
            for thing in depends_on(fact):
                self._dependants.setdefault(thing, []).append(fact)
        self._killed = _Memo(self.killed)

    def __contains__(self, fact: object) -> bool:
        return fact in self.bit_of or (self.below is not None and fact in self.below)

    def mask_of(self, facts: Iterable[Any]) -> int:
        mask, bit_of = 0, self.bit_of
        for fact in facts:
            mask |= 1 << bit_of[fact]
        return mask

    def killed(self, things: Iterable[Hashable]) -> int:
        """These things, and the facts that depend on them."""
        mask = 0
        for thing in things:
            if thing in self.bit_of:
                mask |= 1 << self.bit_of[thing]
            if thing in self._dependants:
                mask |= self.mask_of(self._dependants[thing])
            if self.below is not None:
                mask |= self.below._killed[thing,]
        return mask

    def decode(self, mask: int) -> frozenset[F]:
        flags = bin(mask >> self.first + self.hidden)[:1:-1].encode().translate(_DIGITS_TO_FLAGS)
        own = frozenset(compress(self.facts[self.hidden :] if self.hidden else self.facts, flags))
        return own if self.below is None else own | self.below.decode(mask)


def compile_masks(
    kind: Kind,
    bits: Numbering[F],
    initial: Iterable[F],
    generated: Sequence[Iterable[F]],
    kills: Iterable[Iterable[Hashable]],
    carried: Sequence[Iterable[tuple[F, F]]] | None,
) -> Compiled[frozenset[F]]:
    """`generated`, `kills` and `carried` have one entry for each edge."""
    bit_of, mask_of = bits.bit_of, bits.mask_of

    def survivors(things: tuple[Hashable, ...]) -> int:
        if len(things) > 1:
            return reduce(operator.and_, (kept[thing,] for thing in things))
        return bits.everything ^ bits.killed(things)

    # With 100,000 facts a mask takes 12 kB. Edges share what they keep, but what they generate
    # is their own, and so is made only for the moment unless masks are small.
    kept = _Memo(survivors)
    keep = list(map(kept.__getitem__, map(tuple, kills)))

    def shifted(fact: F) -> int:
        return 1 << bit_of[fact]

    single = _Memo(shifted).__getitem__ if bits.size <= _MOST_SINGLES_KEPT else shifted

    def transfer(indexes: Sequence[int]) -> Callable[[int], int]:
        return partial(carry if carried else apply, indexes)

    def apply(indexes: Sequence[int], value: int) -> int:
        for index in indexes:
            value &= keep[index]
            for fact in generated[index]:
                value |= single(fact)
        return value

    def carry(indexes: Sequence[int], value: int) -> int:
        for index in indexes:
            pairs = carried[index] if carried else ()
            value = apply((index,), value) | mask_of(b for a, b in pairs if value >> bit_of[a] & 1)
        return value

    @cache
    def by_text() -> dict[str, F]:
        return {show(fact): fact for fact in bits.facts}

    def holds(mask: int, fact: Any) -> bool:
        if isinstance(fact, str) and fact not in bits:
            fact = by_text().get(fact, fact)
        return fact in bits and bool(mask >> bit_of[fact] & 1)

    return Compiled(mask_lattice(kind, bits.size), mask_of(initial), transfer, bits.decode, holds)
