"""Variadic arguments: the caller stores them one after another, and a `va_list` walks them."""

from __future__ import annotations

from dataflow_frontend.c.syntax import Node
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.expressions.operations import converted
from dataflow_frontend.c.translation.state import Cell, Translation
from dataflow_frontend.c.translation.values import NOTHING, Value
from dataflow_frontend.c.types import (
    CHAR,
    POINTER,
    Member,
    Pointer,
    Record,
    Signature,
    Type,
    size_of,
)
from dataflow_frontend.ir.expressions import ZERO, Expr, Num
from dataflow_frontend.ir.opaque.literals import Initializer, Part
from dataflow_frontend.ir.places import Address

MACROS = ("__builtin_va_start", "__builtin_va_copy", "__builtin_va_end")
_SLOT = 8


def _slots(type_: Type) -> int:
    return -(-size_of(type_) // _SLOT) * _SLOT


def arguments(
    t: Translation, signature: Signature, nodes: list[Node], given: list[Value]
) -> list[Expr]:
    """What is passed for the arguments beyond the parameters."""
    if not signature.variadic:
        places.discard(t, *given)
        return []
    if not given:
        return [ZERO]
    given = [converted(t, value, node) for value, node in zip(given, nodes, strict=True)]
    record = Record(0)
    for number, value in enumerate(given, 1):
        record.members.append(Member(f"argument{number}", value.type, 8 * record.size))
        record.size += _slots(value.type)
    parts = tuple(Part((field,), field.type) for field in record.layout.fields if field.type)
    place = places.place_of(t.temporary(record, "arguments"))
    places.write(t, place, Value(Initializer(parts, *(value.expr for value in given)), record))
    return [places.address_of(place).expr]


def _cursor(t: Translation, list_: Node) -> Cell:
    """The start of a `va_list` holds the address of the next argument."""
    return places.pointed_to(t, Value(t.value(list_).expr, Pointer(Pointer(CHAR))))


def macro(t: Translation, name: str, nodes: list[Node]) -> Value:
    """`va_start`, `va_copy` or `va_end`."""
    if name == "__builtin_va_copy":
        places.write(t, _cursor(t, nodes[0]), places.read(t, _cursor(t, nodes[1])))
    elif t.varargs and name != "__builtin_va_end":
        places.write(t, _cursor(t, nodes[0]), places.read(t, t.varargs))
    return NOTHING


def next_argument(t: Translation, node: Node) -> Value:
    cursor = _cursor(t, node.children[0])
    address = places.kept(t, places.read(t, cursor))
    following = places.pointed_to(t, address, Num(_slots(node.type)))
    places.write(t, cursor, Value(Address(following.place), POINTER))
    return places.read(
        t, places.pointed_to(t, Value(address.expr, Pointer(node.type)), at=t.locate(node))
    )
