"""Calls of the program's own functions, by name or through a pointer.

As in the machine's convention, a struct is passed by its address, and the callee copies it. After
the arguments come the address for a result that is a struct, and that of the variadic arguments.
"""

from __future__ import annotations

from dataflow_frontend.c.names import sounds_like_assertion
from dataflow_frontend.c.syntax import Node, Symbol, parameter_types, parameters_of
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.calls import variadic
from dataflow_frontend.c.translation.expressions.operations import converted
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import DELIVERED, NOTHING, Value, passed
from dataflow_frontend.c.types import (
    VOID,
    Invalid,
    Pointer,
    Record,
    Signature,
    Type,
    Void,
    layout_of,
)
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Call, DirectCall, IndirectCall
from dataflow_frontend.ir.expressions import Expr
from dataflow_frontend.ir.places import Address
from dataflow_frontend.ir.statements import CallSite, Origin, Simple
from dataflow_frontend.ir.types import Integer


class Result:
    """Where the result of a call goes: `into` the variable that asks for it if that can hold it,
    and otherwise into a temporary. If it `converts`, the next statement takes it from there."""

    def __init__(
        self,
        t: Translation,
        node: Node,
        name: str,
        type_: Type,
        wanted: bool,
        into: Variable | None,
        may_convert: bool = False,
    ) -> None:
        self.t, self.node = t, node
        self.variable: Variable | None = None
        self.is_direct = self.converts = False
        if into and _holds(into.type, type_):
            self.variable, self.is_direct = into, True
        elif into and may_convert and isinstance(into.type, Integer) and isinstance(type_, Integer):
            self.variable, self.converts = t.unconverted(type_, f"{name}_result"), True
        elif isinstance(type_, Record) or (wanted and not isinstance(type_, Void)):
            self.variable = t.temporary(type_, f"{name}_result")

    @property
    def name(self) -> str | None:
        return self.variable.name if self.variable and not self.variable.is_object else None

    @property
    def origin(self) -> Origin:
        if self.is_direct:
            return self.t.origin
        return self.t.files.origin(self.node, f"{self.name} = {{}}" if self.name else "{}")

    def emit(self, action: Call) -> Value:
        """The call of a function that is not the program's, which gives a struct as unknown."""
        self.t.statements.append(Simple(self.t.position, action, origin=self.origin))
        if self.variable and self.variable.is_object and not isinstance(action, IndirectCall):
            places.forget(self.t, places.place_of(self.variable), action.function)
        return self.value

    @property
    def value(self) -> Value:
        if self.variable is None:
            return NOTHING
        return DELIVERED if self.is_direct else places.read(self.t, places.place_of(self.variable))


def _holds(target: Type, source: Type) -> bool:
    if isinstance(target, Integer) and isinstance(source, Integer):
        return target.holds(*source.range)
    return layout_of(target) == layout_of(source)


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
