"""Operators and casts."""

from __future__ import annotations

from dataclasses import replace

from dataflow_frontend.c.names import ERRORS, GUARDS
from dataflow_frontend.c.syntax import Node, Symbol, is_function
from dataflow_frontend.c.translation import operators, places
from dataflow_frontend.c.translation.expressions import objects
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import NOTHING, Value, convert, number, of_type, unknown
from dataflow_frontend.c.types import (
    MATHEMATICAL,
    ULONG,
    Array,
    Invalid,
    Pointer,
    Signature,
    Void,
    decayed,
)
from dataflow_frontend.c.unit import is_stream
from dataflow_frontend.ir.expressions import Num
from dataflow_frontend.ir.opaque.floats import FloatLiteral
from dataflow_frontend.ir.opaque.literals import Stream
from dataflow_frontend.ir.places import FunctionAddress
from dataflow_frontend.ir.types import Float, Integer

_MAY_FAIL = {"+", "-", "*", "/", "%", "<<"}


def converted(t: Translation, value: Value, node: Node) -> Value:
    """The `value` of `node` as its context wants it. ACSL converts no integer to another."""
    if value.type is node.converted:
        return value
    if t.in_annotation and isinstance(value.type, Integer) and isinstance(node.converted, Integer):
        return replace(value, type=MATHEMATICAL)
    return convert(value, decayed(node.converted))


def named(t: Translation, node: Node) -> Value:
    symbol: Symbol = node.value
    if isinstance(symbol.type, Signature):
        if symbol.name in ERRORS or symbol.name in GUARDS:
            raise Invalid(f"'{symbol.name}' can only be called: a pointer to it is not supported")
        if _may_be_absent(node):
            return unknown("weak", Pointer(symbol.type))
        name = t.plan.pointed_to(symbol) if symbol.definition else symbol.name
        return Value(FunctionAddress(name), Pointer(symbol.type))
    if symbol.is_global and is_stream(symbol):
        return Value(Stream(symbol.name), symbol.type)
    return places.read(t, places.place_of(t.variable(symbol)))


def _may_be_absent(node: Node) -> bool:
    return node.kind == "name" and node.value.is_weak and node.value.definition is None


def float_literal(node: Node) -> Value:
    if isinstance(node.type, Float):
        return Value(FloatLiteral(node.value, node.type.size), node.type)
    return unknown("float", node.type)


def chain(t: Translation, node: Node) -> Value:
    links = []
    while node.kind == "binary":
        links.append(node)
        node = node.children[0]
    links.reverse()
    result, *operands = values(t, [node, *(link.children[1] for link in links)])
    for link, operand in zip(links, operands, strict=True):
        op, (first, second) = link.value, link.children
        left, right = converted(t, result, first), converted(t, operand, second)
        if op in "+-" and (isinstance(left.type, Pointer) or isinstance(right.type, Pointer)):
            result = objects.added(t, op, left, right)
        else:
            position = t.files.operator(first, op, second) if op in _MAY_FAIL else None
            result = operators.binary(op, left, right, link.type, position)
    while node.kind == "unary":
        node = node.children[0]
    is_foreign = (node if node.kind == "number" else links[0]).is_foreign
    if result.constant is not None and is_foreign and not result.expr.divides:
        # INT_MIN reads better as one number.
        return replace(result, expr=Num(result.constant))
    return result


def unary(t: Translation, node: Node) -> Value:
    op, operand = node.value, node.children[0]
    if op == "&" and _may_be_absent(operand):
        return unknown("weak", node.type)
    if op == "&":
        return t.value(operand) if is_function(operand) else places.address_of(t.object(operand))
    value = converted(t, t.value(operand), operand)
    if op in ("__real", "__imag"):
        return unknown("float", node.type, value.expr)
    return operators.unary(op, value, t.locate(node))


def cast(t: Translation, node: Node) -> Value:
    operand, type_ = node.children[0], decayed(node.type)
    if isinstance(type_, Void):
        t.effect(operand)
        return NOTHING
    value = t.value(operand)
    t.lets_escape |= isinstance(value.type, Pointer) and isinstance(type_, Integer)
    return convert(value, type_)


def size(t: Translation, node: Node) -> Value:
    """The operand of `sizeof` is evaluated only if it is an array whose size varies."""
    if node.value is not None:
        t.name_only(node.children)
        return number(node.value, node.type)
    match node.children:
        case [operand] if isinstance(operand.type, Array) and objects.is_object(operand):
            return of_type(objects.size_in_bytes(t, t.object(operand).type), ULONG)
    return unknown("sizeof", ULONG, *(value.expr for value in values(t, node.children)))


def label_address(t: Translation, node: Node) -> Value:
    """GNU C's `&&label` is a number that stands for the label."""
    return number(t.plan.number_of_label(node.value), node.type)
