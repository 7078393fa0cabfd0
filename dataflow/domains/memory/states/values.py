"""What a variable or a cell holds beside a number: the objects that it may point into."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from dataflow.domains.memory.states.linear import Linear
from dataflow.pointers.objects import NULL, UNKNOWN
from dataflow_frontend.ir.expressions import ZERO, Choice, Expr

# A pointer to an object whose life has ended.
DANGLING = "[dangling]"
# The targets that are no objects. With `UNKNOWN`, Andersen's analysis tells where it may lead.
_MARKS = frozenset({NULL, DANGLING, UNKNOWN})

_OLDER = " (older)"


def older(site: str) -> str:
    """Stands for all blocks from that site but the last (Balakrishnan and Reps, 2006)."""
    return site + _OLDER


def site_of(block: str) -> str:
    return block.removesuffix(_OLDER)


def is_one_object(name: str) -> bool:
    return not name.endswith(_OLDER)


def objects_among(targets: frozenset[str]) -> list[str]:
    return sorted(targets - _MARKS)


def offset_of(holder: str) -> str:
    """The numeric variable for the offset of the pointer in `holder`."""
    return f"[offset of {holder}]"


def end_of(block: str) -> str:
    """Holds a pointer to the end of a block whose size is not declared."""
    return f"[end of {block}]"


def terminator_of(block: str) -> str:
    """Holds a pointer to some byte of the block that is zero."""
    return f"[terminator of {block}]"


def is_bookkeeping(holder: str) -> bool:
    """Whether it is the end or the terminator of a block, and so no pointer of the program's."""
    return holder.startswith(("[end of ", "[terminator of "))


class Pointer(NamedTuple):
    """In a state: it lies `scale * offset_of(holder) + remainder` bytes into one of `targets`.

    Offsets thus count elements, and `p < s + n` is a relation that octagons can hold.
    """

    targets: frozenset[str]
    scale: int = 0
    remainder: int = 0

    @property
    def has_offset(self) -> bool:
        return not self.targets <= _MARKS

    @property
    def is_valid(self) -> bool:
        """Whether it surely points into one of the objects that it lists."""
        return self.targets.isdisjoint(_MARKS)

    @property
    def normalised(self) -> Pointer:
        """An unknown address may be null or dangling as well, which need not be said."""
        return ANY_POINTER if UNKNOWN in self.targets and not self.has_offset else self

    def offset(self, holder: str) -> Linear:
        return Linear(((offset_of(holder), self.scale),) if self.scale else (), self.remainder)

    def join(self, other: Pointer) -> Pointer:
        targets = self.targets | other.targets
        if not (self.has_offset and other.has_offset):
            return (self if self.has_offset else other)._replace(targets=targets).normalised
        scale = gcd(self.scale, other.scale, self.remainder - other.remainder)
        return Pointer(targets, scale, self.remainder % scale if scale else self.remainder)

    def leq(self, other: Pointer) -> bool:
        return self.join(other) == other


ANY_POINTER, NULL_POINTER = Pointer(frozenset({UNKNOWN})), Pointer(frozenset({NULL}))


class Value(NamedTuple):
    """An evaluated expression: `number` has cells in place of loads, and no address."""

    number: Expr
    targets: frozenset[str] = ANY_POINTER.targets
    offset: Linear = Linear()

    @property
    def objects(self) -> list[str]:
        return objects_among(self.targets)

    @property
    def only_target(self) -> str | None:
        """The one object that it surely points into."""
        objects = self.objects if len(self.targets) == 1 else ()
        return objects[0] if objects and is_one_object(objects[0]) else None

    @property
    def pointer(self) -> Pointer:
        if not self.objects:
            return Pointer(self.targets)
        scale, constant = self.offset.stride, self.offset.constant
        return Pointer(self.targets, scale, constant % scale if scale else constant)


ANY_VALUE, ZERO_VALUE = Value(Choice()), Value(ZERO, NULL_POINTER.targets)


def address(name: str, offset: Linear = ZERO_VALUE.offset) -> Value:
    return Value(Choice(), frozenset({name}), offset)
