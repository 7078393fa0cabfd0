"""Calls of the program's own functions, by name or through a pointer.

As in the machine's convention, a struct is passed by its address, and the callee copies it. After
the arguments come the address for a result that is a struct, and that of the variadic arguments.
"""

from __future__ import annotations

from dataflow_frontend.c.names import sounds_like_assertion
from dataflow_frontend.c.syntax import Node, Symbol, parameter_types, parameters_of
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.calls import variadic
from dataflow_frontend.c.translation.calls.results import Result
from dataflow_frontend.c.translation.expressions.operations import converted
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import DELIVERED, Value, passed
from dataflow_frontend.c.types import (
    VOID,
    Invalid,
    Pointer,
    Record,
    Signature,
    Type,
)
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import DirectCall, IndirectCall
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import Address
from dataflow_frontend.ir.statements import CallSite
from dataflow_frontend.ir.types import Integer


def direct(
    t: Translation, function: Symbol, node: Node, wanted: bool, into: Variable | None
) -> Value:
    name, signature, nodes = function.name, function.type, node.children[1:]
    assert isinstance(signature, Signature)
    types = parameter_types(function)
    if len(nodes) < len(types):
        raise Invalid(
            f"'{name}' takes {len(types)} argument{'s' * (len(types) != 1)}, not {len(nodes)}"
        )
    given = values(t, nodes)
    arguments = []
    for parameter, value in zip(parameters_of(function), given, strict=False):
        if t.unit.is_idle(function, parameter):
            places.discard(t, value)
        else:
            arguments.append(_argument(t, value, parameter.value.type))
    extra = variadic.arguments(t, signature, nodes[len(types) :], given[len(types) :])
    is_assertion = t.is_in_assertion(node) or sounds_like_assertion(name)
    reading = t.plan.callee(function, is_assertion)
    result = Result(t, node, name, signature.result, wanted, into, may_convert=not reading.is_entry)
    if into and isinstance(into.type, Integer) and (result.is_direct or result.converts):
        t.plan.ask_for_variant(reading, into.type)
    elif result.variable is None:
        t.plan.ask_for_variant(reading, VOID)
    call = DirectCall(
        result.name, t.plan.names[reading], (*arguments, *_destination(result), *extra)
    )
    site = CallSite(
        t.locate(node),
        call,
        len(t.locals),
        tuple(t.busy),
        t.repeats,
        is_assertion,
        result.converts,
        origin=result.origin,
    )
    t.statements.append(site)
    t.calls.append(site)
    if into and site.converts:
        places.write(t, into, result.value)
        return DELIVERED
    return result.value


def indirect(t: Translation, node: Node, wanted: bool, into: Variable | None) -> Value:
    pointer, *given = values(t, node.children)
    signature = pointer.type.target if isinstance(pointer.type, Pointer) else None
    if not isinstance(signature, Signature):
        raise Invalid("this is not a function")
    t.lets_escape = True
    nodes = node.children[1:]
    given = [converted(t, value, each) for value, each in zip(given, nodes, strict=True)]
    types = (
        [value.type for value in given] if signature.parameters is None else signature.parameters
    )
    arguments = [_argument(t, *pair) for pair in zip(given, types, strict=False)]
    extra = variadic.arguments(t, signature, nodes[len(types) :], given[len(types) :])
    result = Result(t, node, "call", signature.result, wanted, into)
    arguments += (*_destination(result), *extra)
    callees = t.plan.callbacks(len(given))
    return result.emit(
        IndirectCall(result.name, str(pointer.expr), tuple(arguments), pointer.expr, callees)
    )


def _argument(t: Translation, value: Value, type_: Type) -> Expr:
    """A struct whose read may fail is copied first, so that the failure is the caller's."""
    if not isinstance(type_, Record):
        return passed(value, type_)
    place = places.in_memory(t, value).place
    return Address(places.in_memory(t, places.kept(t, value)).place if place.operands else place)


def _destination(result: Result) -> list[Expr]:
    if result.variable is None or not result.variable.is_object:
        return []
    return [places.address_of(places.place_of(result.variable)).expr]
