"""Where values are kept: variables, and cells of memory."""

from __future__ import annotations

from dataclasses import replace

from dataflow_frontend.c.translation.state import Cell, Translation
from dataflow_frontend.c.translation.values import (
    Value,
    choice,
    convert,
    is_any_value,
    may_fail,
    of_type,
    unknown,
    wrapped,
)
from dataflow_frontend.c.types import (
    BOOL,
    LONG,
    Array,
    Invalid,
    Pointer,
    Record,
    Signature,
    Type,
    Void,
    fixed_part,
    layout_of,
    size_of,
    varies,
)
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Action, Assign, Input, Store
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Num, Opaque, Var
from dataflow_frontend.ir.opaque.operations import Volatile
from dataflow_frontend.ir.places import Address, AddressOf, Index, Load, Place
from dataflow_frontend.ir.types import Integer
from dataflow_frontend.source import Position


def place_of(variable: Variable) -> Variable | Cell:
    if not variable.is_object:
        return variable
    place = Place(variable.name, (), layout_of(variable.type))
    return Cell(place, variable.type, variable.is_volatile)


def count_of(t: Translation, type_: Type) -> Expr | None:
    """How many of its fixed parts an array has whose size varies. None for any other type."""
    count: Expr | None = None
    while isinstance(type_, Array) and varies(type_):
        length = t.lengths.get(type_) or (
            Opaque("length") if type_.length is None else Num(type_.length)
        )
        count = length if count is None else Binary("*", count, length)
        type_ = type_.element
    return count


def _step(t: Translation, element: Type, index: Expr, length: int | None = None) -> Index:
    count = count_of(t, element)
    if count is not None and index != ZERO:
        index = Binary("*", index, count)
    return Index(index, size_of(fixed_part(element)), None if count else length)


def pointed_to(
    t: Translation, pointer: Value, index: Expr | None = None, at: Position | None = None
) -> Cell:
    if not isinstance(pointer.type, Pointer):
        raise Invalid("this is neither a pointer nor an array")
    target = pointer.type.target
    path = () if index is None else (_step(t, target, index),)
    place = Place(pointer.expr, path, layout_of(fixed_part(target)), at).simplified()
    return Cell(place, target, is_row=varies(target))


def element(t: Translation, array: Cell, index: Expr, at: Position | None = None) -> Cell:
    assert isinstance(array.type, Array)
    type_, length, place = array.type.element, array.type.length or None, array.place
    if array.is_row:
        return pointed_to(t, Value(Address(place), Pointer(type_)), index, at)
    if length == 1 and place.path and not place.name:
        # A last member of one element is the old way to write a flexible one.
        length = None
    path = (*place.path, _step(t, type_, index, length))
    inner = Place(place.base, path, layout_of(fixed_part(type_)), at)
    return Cell(inner, type_, array.is_volatile, varies(type_))


def member(record: Cell, name: str, at: Position | None = None) -> Cell:
    assert isinstance(record.type, Record)
    found, field = record.type.named[name], record.type.fields[name]
    place = Place(record.place.base, (*record.place.path, field), field.type, at)
    return Cell(place.simplified(), found.type, record.is_volatile, width=found.width)


def address_of(place: Variable | Cell) -> Value:
    if isinstance(place, Variable):
        return Value(AddressOf(place.name), Pointer(place.type))
    base, path = place.place.base, place.place.path
    address = base if isinstance(base, Expr) and not path else Address(place.place)
    return Value(address, Pointer(place.type))


def read(t: Translation, place: Variable | Cell) -> Value:
    type_ = place.type
    if isinstance(place, Variable):
        expr: Expr = Var(place.name)
    elif isinstance(type_, Array):
        is_string = isinstance(place.place.base, Expr) and not place.place.path
        first = address_of(place if is_string or place.is_row else element(t, place, ZERO))
        return Value(first.expr, Pointer(type_.element))
    elif isinstance(type_, Signature | Void):
        return Value(address_of(place).expr, type_ if isinstance(type_, Void) else Pointer(type_))
    else:
        expr = Load.of(place.place)
    if place.is_volatile:
        expr = Opaque("threads", expr) if t.unit.has_openmp else Volatile(expr)
    value = of_type(expr, type_)
    if isinstance(place, Cell) and place.width and isinstance(type_, Integer):
        value.low, value.high = Integer(place.width, type_.signed).range
    return value


def stored(place: Variable | Cell, value: Value) -> Value:
    """`value` as `place` would hold it."""
    result, type_ = convert(value, place.type), place.type
    if isinstance(place, Cell) and place.width and isinstance(type_, Integer) and type_ != BOOL:
        return replace(wrapped(result, Integer(place.width, type_.signed)), type=type_)
    return result


def write(t: Translation, place: Variable | Cell, value: Value) -> None:
    t.lets_escape |= isinstance(value.type, Pointer) and isinstance(place.type, Integer)
    action: Action
    if isinstance(place, Cell):
        is_any = not place.width and is_any_value(value, place.type)
        content = choice(place.type) if is_any else stored(place, value)
        action = Store.to(place.place, content.expr)
    elif is_any_value(value, place.type):
        action = Input(place.name)
    else:
        action = Assign(place.name, convert(value, place.type).expr)
    is_hidden = isinstance(place, Variable) and place.is_temporary
    (t.emit_hidden if is_hidden else t.emit)(action)


def forget(t: Translation, place: Variable | Cell, reason: str, *operands: Expr) -> None:
    """Give `place` a value that is unknown to the analyses and stops the interpreter."""
    write(t, place, unknown(reason, place.type, *operands))


def kept(t: Translation, value: Value) -> Value:
    """`value`, computed now into a temporary."""
    place = place_of(t.temporary(value.type))
    write(t, place, value)
    return read(t, place)


def in_memory(t: Translation, value: Value) -> Cell:
    """Where a struct lies that is a mere value, such as a call's."""
    expr = value.expr if isinstance(value.expr, Load) else kept(t, value).expr
    assert isinstance(expr, Load)
    return Cell(expr.place, value.type)


def pinned(t: Translation, cell: Cell) -> Cell:
    """The same cell, with an address that nothing changes and that reads no input."""
    place = cell.place
    types: list[Type] = [*([] if place.name else [Pointer(cell.type)]), *[LONG] * len(place.path)]
    operands = [
        operand if isinstance(operand, Num) else kept(t, of_type(operand, type_)).expr
        for operand, type_ in zip(place.operands, types, strict=False)
    ]
    return replace(cell, place=place.with_operands(operands))


def discard(t: Translation, *values: Value) -> None:
    """A value that nobody wants is still computed if that may fail or read an input."""
    for value in values:
        expr = value.expr
        if expr.chooses or may_fail(expr) or (expr.loads and not isinstance(value.type, Record)):
            kept(t, of_type(expr, LONG) if isinstance(value.type, Void) else value)
        else:
            t.discarded.append(expr)
