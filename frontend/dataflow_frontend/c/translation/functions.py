"""A whole function: its parameters, its body, and for an entry the first values of the statics."""

from __future__ import annotations

from dataflow_frontend.c.syntax import Node, Symbol, initialiser_of, parameters_of
from dataflow_frontend.c.translation import places, scopes
from dataflow_frontend.c.translation.expressions import initialisers
from dataflow_frontend.c.translation.state import NO_TEXT, Translation
from dataflow_frontend.c.translation.statements import declarations
from dataflow_frontend.c.types import POINTER, Pointer, Record, Signature, Void
from dataflow_frontend.ir.actions import Assign, NonZero, Store, UnknownEffect
from dataflow_frontend.ir.expressions import ZERO, Binary, Var
from dataflow_frontend.ir.opaque.operations import AtFirstCall
from dataflow_frontend.ir.statements import Function, Simple, Statement, walk
from dataflow_frontend.ir.transforms.rewriting import drop_idle_lifetimes
from dataflow_frontend.ir.types import Integer
from dataflow_frontend.source import ForeignLine


def translate(t: Translation, is_left_out: bool = False) -> Function:
    """The body of one that `is_left_out` may do anything."""
    symbol, is_entry = t.reading.function, t.reading.is_entry
    definition, signature = symbol.definition, symbol.type
    assert definition and isinstance(signature, Signature)
    t.position = t.locate(definition)
    declared = [node for node in parameters_of(symbol) if not t.unit.is_idle(symbol, node)]
    parameters = _parameters(t, declared, signature)
    if is_left_out:
        t.emit(UnknownEffect(None, "unsupported", tuple(map(Var, parameters))))
    for item in () if is_left_out else definition.children[-1].children:
        t.statement(item)
    body = [*(_start(t, symbol) if is_entry else ()), *t.statements]
    t.lets_escape |= is_entry and isinstance(signature.result, Pointer)
    _show_macros_once(body)
    if t.has_lifetimes:
        drop_idle_lifetimes(body, t.renewed)
    integers = {
        n: type_ for n, type_ in (t.unit.layouts | t.types).items() if isinstance(type_, Integer)
    }
    written = t.variables.values()
    volatile = (v.name for v in (*written, *t.unit.statics.values()) if v.is_volatile)
    name, first = t.plan.names[t.reading._replace(receiver=None)], t.locate(definition).line
    last = t.files.position(definition.end).line
    return Function(
        name,
        body,
        parameters=tuple(parameters),
        declared=tuple(variable.name for variable in written if variable.name in integers),
        ranges={name: type_.range for name, type_ in integers.items()},
        hidden=frozenset((*t.hidden, *volatile)),
        lines=None if isinstance(first, ForeignLine) else range(first, last + 1),
        returns=(t.result.name,) if t.result and t.result.name not in parameters else (),
        types=t.types,
        locals=t.locals,
        copy_of=None if name == t.unit.function_names[symbol] else t.unit.function_names[symbol],
        included=t.plan.is_included(symbol),
        unevaluated=t.unevaluated,
    )


def _show_macros_once(body: list[Statement]) -> None:
    """The first statement of a macro's call has its text, and the others show what they do."""
    shown = set()
    for statement in walk(body):
        key = (statement.position, statement.origin.text)
        if statement.origin.text and key in shown:
            statement.origin = statement.origin._replace(text=None)
        shown.add(key)


def _parameters(t: Translation, declared: list[Node], signature: Signature) -> list[str]:
    variables = [t.variable(node.value) for node in declared]
    names = []
    for variable in variables:
        scopes.add(t, variable)
        if not variable.is_object:
            names.append(variable.name)
        elif not t.reading.is_entry:
            address = t.new_variable(f"{variable.name}_address", Pointer(variable.type))
            passed = places.read(t, places.pointed_to(t, places.read(t, address)))
            places.write(t, places.place_of(variable), passed)
            names.append(address.name)
    result = t.reading.receiver or signature.result
    if isinstance(result, Record) and not t.reading.is_entry:
        t.result = t.new_variable("result", Pointer(result))
        names.append(t.result.name)
    elif not (t.reading.is_entry or isinstance(result, Void)):
        t.result = t.new_variable("result", result, kind="result")
    if signature.variadic:
        t.varargs = t.new_variable("varargs", POINTER)
        names.append(t.varargs.name)
    for node in declared:
        declarations.note_lengths(t, node)
    if t.reading.is_entry and t.reading.function.name == "main" and len(variables) > 1:
        for vector in variables[1:]:
            vector.is_volatile |= not isinstance(vector.type, Pointer)
        if declared[0].value in t.survey.named:
            t.emit(NonZero(Binary(">=", Var(variables[0].name), ZERO)))
    return names


def _start(t: Translation, entry: Symbol) -> list[Statement]:
    start: list[Statement] = []
    for symbol in t.plan.started(entry):
        assert symbol.definition
        variable, value = t.unit.statics[symbol], initialiser_of(symbol.definition)
        if value is None and variable.is_volatile:
            continue
        t.position = t.locate(symbol.definition)
        t.origin = t.files.origin(symbol.definition)._replace(role="initialiser")
        with t.block() as block:
            initialisers.initialise(t, variable, value)
        t.release(0)
        if not (t.plan.has_main or t.unit.is_constant(symbol)) and isinstance(block[-1], Simple):
            _at_first_call(block[-1])
        start += block
    t.origin = NO_TEXT
    return start


def _at_first_call(statement: Simple) -> None:
    """A proof has to hold after any earlier calls, but a run can only be sure of the first."""
    match statement.action:
        case Assign(name, value):
            statement.action = Assign(name, AtFirstCall(value))
        case Store(array, address, value):
            statement.action = Store(array, address, AtFirstCall(value))
