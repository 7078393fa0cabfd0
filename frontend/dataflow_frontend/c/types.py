"""C's types as clang laid them out. They say more than the IR's: what a pointer points to."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from dataflow_frontend.ir import types as ir
from dataflow_frontend.ir.types import Float, Integer


class Invalid(Exception):
    """C that is wrong or not supported. Whoever knows the position makes an error of it."""


@dataclass(frozen=True)
class Void:
    pass


@dataclass(frozen=True)
class Unmodelled:
    """`long double`, a complex number or a vector: it is stored, and no result is known."""

    size: int


@dataclass(frozen=True, eq=False)
class Pointer:
    target: Type


@dataclass(frozen=True, eq=False)
class Array:
    """`length` is None if it is not given, or if it `varies` from run to run."""

    element: Type
    length: int | None
    varies: bool = False


class Member(NamedTuple):
    """A struct or union inside another may have no name. `width` is that of a bit-field."""

    name: str
    type: Type
    bit_offset: int
    width: int | None = None

    def field(self) -> ir.Field:
        bits = None if self.width is None else (self.bit_offset % 8, self.width)
        return ir.Field(self.name, self.bit_offset // 8, layout_of(self.type), bits)


@dataclass(eq=False)
class Record:
    size: int
    is_union: bool = False
    members: list[Member] = field(default_factory=list, repr=False)

    @cached_property
    def named(self) -> dict[str, Member]:
        """Its members, and those of the members without a name."""
        found = {}
        for member in self.members:
            if member.name:
                found[member.name] = member
            elif isinstance(member.type, Record):
                for name, inner in member.type.named.items():
                    found[name] = inner._replace(bit_offset=member.bit_offset + inner.bit_offset)
        return found

    @cached_property
    def fields(self) -> dict[str, ir.Field]:
        return {name: member.field() for name, member in self.named.items()}

    @cached_property
    def layout(self) -> ir.Record:
        return ir.Record(tuple(self.fields.values()), self.size)


@dataclass(frozen=True, eq=False)
class Signature:
    """The type of a function. `parameters` is None without a prototype."""

    result: Type
    parameters: tuple[Type, ...] | None = None
    variadic: bool = False


Type: TypeAlias = Integer | Float | Unmodelled | Void | Pointer | Array | Record | Signature

BOOL, CHAR = Integer(1, False), Integer(8, True)
INT, LONG, ULONG = Integer(32, True), Integer(64, True), Integer(64, False)
# ACSL computes with these. Bounds are tracked only as far as these bits reach.
MATHEMATICAL = Integer(1024, True)
VOID = Void()
POINTER = Pointer(VOID)
_ADDRESS = ir.Pointer()


def layout_of(type_: Type) -> ir.Type | None:
    """Arrays whose size varies are laid out as one, of the length 0."""
    match type_:
        case Integer() | Float():
            return type_
        case Pointer():
            return _ADDRESS
        case Record():
            return type_.layout
        case Array():
            length = 0 if varies(type_) else type_.length or 0
            return ir.Array(layout_of(fixed_part(type_.element)), length)
        case Unmodelled():
            return Float(type_.size)
    return None


def size_of(type_: Type) -> int:
    return ir.size_of(layout_of(type_))


def varies(type_: Type) -> bool:
    """Whether its size is only known in a run."""
    return isinstance(type_, Array) and (type_.varies or varies(type_.element))


def fixed_part(type_: Type) -> Type:
    """The largest elements of `type_` whose size does not vary."""
    while isinstance(type_, Array) and varies(type_):
        type_ = type_.element
    return type_


def arrays_in(type_: Type) -> list[Array]:
    """The array types that a declarator of `type_` spells, outermost first."""
    found: list[Array] = []
    while True:
        match type_:
            case Array(inner) | Pointer(inner) | Signature(inner):
                found += [type_] if isinstance(type_, Array) else []
                type_ = inner
            case _:
                return found


def decayed(type_: Type) -> Type:
    if isinstance(type_, Array):
        return Pointer(type_.element)
    return Pointer(type_) if isinstance(type_, Signature) else type_


def promoted(type_: Type) -> Type:
    return INT if isinstance(type_, Integer) and type_.bits < INT.bits else type_
