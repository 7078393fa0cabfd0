"""Calls of functions that the program does not define: the library's, and those of no one."""

from __future__ import annotations

import re
from typing import Literal

from dataflow_frontend.c.names import EXITS, NONDET, sounds_like_assertion
from dataflow_frontend.c.prototypes import LIBRARY
from dataflow_frontend.c.syntax import Node, Symbol
from dataflow_frontend.c.translation import operators, places
from dataflow_frontend.c.translation.calls import stdio
from dataflow_frontend.c.translation.calls.results import Result
from dataflow_frontend.c.translation.calls.verification import end_run
from dataflow_frontend.c.translation.expressions.operations import converted
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import (
    NOTHING,
    Value,
    between,
    choice,
    convert,
    may_fail,
    of_type,
)
from dataflow_frontend.c.types import INT, LONG, Pointer, Record, Void, decayed
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import Call, LibraryCall, Output, Print
from dataflow_frontend.ir.expressions import ZERO, Binary, Expr, Opaque
from dataflow_frontend.ir.opaque.literals import Stream, StringAddress
from dataflow_frontend.ir.opaque.operations import LibraryValue
from dataflow_frontend.ir.places import FunctionAddress
from dataflow_frontend.ir.statements import If, Simple
from dataflow_frontend.ir.types import Integer

_RESERVED = ("__builtin_", "__sync_", "__atomic_", "atomic_", "pthread_")
# These may not return, or write through a pointer that they were given earlier.
_UNRULY = re.compile("raise|kill|pause|exec[lv].?|strtok|fflush|fclose")
_MERE_INPUT = re.compile("(?i)nondet|^unknown|^__VERIFIER_")
_KEEPS_GLOBALS = "Undefined functions are taken to name no global; --link adds their files."
_LENDS_BUFFER = re.compile("setv?buf|setbuffer|initstate")
_LEAVES_BUFFER = "The program is taken not to use the buffer that it gave to {}."
_RANGES = {"rand": (0, 2**31 - 1), "getchar": (-1, 255)}
_ABSOLUTE = {"abs": INT, "labs": LONG, "llabs": LONG, "imaxabs": LONG}
_ONLY_READ = re.compile(
    "strn?(len|cmp|casecmp|dup)|str(r?chr|str|c?spn|pbrk|coll)|mem(cmp|chr)|bcmp|wcs(len|n?cmp)"
    "|ato(i|l|ll|f)|getenv|fopen|feof|ferror|ftell|perror|remove|rename|system|nanf?"
)


def is_library(t: Translation, function: Symbol) -> bool:
    name = function.name
    if name in LIBRARY or name in EXITS or name.startswith(_RESERVED):
        return True
    return function.is_system or (name in t.unit.unknown_library and NONDET not in name)


def call(
    t: Translation, function: Symbol, node: Node, wanted: bool, into: Variable | None
) -> Value:
    name, nodes, type_ = function.name, node.children[1:], decayed(node.type)
    if (plain := name.removeprefix("__builtin_")) in LIBRARY or plain in EXITS:
        name = plain
    if name == "scanf" and nodes and stdio.scans_integers(nodes):
        return stdio.scan(t, nodes[1:], wanted)
    given = values(t, nodes)
    if name in EXITS:
        end_run(t, node, convert(given[0], INT).expr if given else None)
        return NOTHING
    if name in _RANGES and not given and isinstance(type_, Integer):
        return convert(between(*_RANGES[name]), type_)
    if name in _ABSOLUTE and len(given) == 1:
        return _absolute(t, convert(given[0], _ABSOLUTE[name]))
    arguments = [converted(t, value, each) for value, each in zip(given, nodes, strict=True)]
    is_known = name in LIBRARY and not _UNRULY.fullmatch(name)
    memory: Literal["none", "reads", "writes"] = "writes"
    if stdio.only_prints(t, name, nodes):
        memory = "reads" if any(map(may_lead_to_memory, arguments)) else "none"
        numbers = [n for n, value in enumerate(arguments) if isinstance(value.type, Integer)]
        shown = tuple(n for n in numbers if n >= stdio.PRINTS[name])
        if not wanted:
            t.emit(
                Print.of(LibraryCall(None, name, tuple(a.expr for a in arguments), memory), shown)
            )
            return NOTHING
        arguments = [places.kept(t, each) if each.expr.chooses else each for each in arguments]
        if shown:
            t.emit(Output(tuple(arguments[n].expr for n in shown)))
    elif (
        is_known
        and _is_on_integers(arguments)
        and (not wanted or isinstance(type_, Integer | Void))
    ):
        return of_type(LibraryValue(name, *(value.expr for value in given)), type_)
    elif is_known and not any(map(may_lead_to_memory, arguments)) and name not in stdio.PRINTS:
        memory = "none"
    elif _ONLY_READ.fullmatch(name):
        memory = "reads"
    if _LENDS_BUFFER.fullmatch(name) and any(map(may_lead_to_memory, arguments[1:2])):
        t.unit.caveats[_LEAVES_BUFFER.format(name)] = None
    t.lets_escape |= name not in LIBRARY
    writes_buffer = stdio.may_write_buffer(t, name)
    result = Result(t, node, name.strip("_"), type_, wanted, None if writes_buffer else into)
    exprs = tuple(each.expr for each in arguments)
    callees = _comparisons(t, exprs) if name in ("qsort", "bsearch") else ()
    value = result.emit(LibraryCall(result.name, name, exprs, memory, callees))
    if writes_buffer:
        t.emit_hidden(Call(None, "stream_buffer", (Opaque(name),)))
    if not function.returns:
        end_run(t, node)
    return value


def _comparisons(t: Translation, arguments: tuple[Expr, ...]) -> tuple[str, ...]:
    """The function that is named among the arguments, or else any that fits."""
    named = [each.name for each in arguments if isinstance(each, FunctionAddress)]
    return tuple(each for each in t.plan.callbacks(2) if each in named or not named)


def _is_on_integers(arguments: list[Value]) -> bool:
    return all(isinstance(each.type, Integer) or each.expr == ZERO for each in arguments)


def _absolute(t: Translation, value: Value) -> Value:
    result = t.temporary(value.type)
    places.write(t, result, value)
    held = places.read(t, result)
    with t.block() as negative:
        places.write(t, result, operators.unary("-", held, t.position))
    t.statements.append(If(t.position, Binary("<", held.expr, ZERO), negative, []))
    return held


def undefined(t: Translation, function: Symbol, node: Node, wanted: bool) -> Value:
    """It returns any value. Once it may know of the program's memory, it may change that too."""
    name, arguments = function.name, values(t, node.children[1:])
    gets_pointer = any(map(may_lead_to_memory, arguments))
    is_outside = gets_pointer or not name.startswith(NONDET)
    t.lets_escape |= gets_pointer
    exprs = [a.expr for a in arguments if gets_pointer or not isinstance(a.expr, StringAddress)]
    read = [e for e in exprs if e.variables or e.loads or e.chooses or may_fail(e)]
    may_know_globals = t.unit.has_public_variable and not _MERE_INPUT.search(name)
    may_set_pointer = may_know_globals and t.unit.has_public_pointer
    called = None if wanted or _MERE_INPUT.search(name) else name
    if read or gets_pointer or may_set_pointer or (is_outside and t.escapes):
        origin = t.files.origin(node)._replace(undefined_call=called)
        t.statements.append(Simple(t.position, Call(None, name, tuple(exprs)), origin=origin))
    else:
        t.origin = t.origin._replace(undefined_call=called)
        t.needs_escapes |= is_outside
    if not function.returns:
        end_run(t, node)
    elif sounds_like_assertion(name):
        t.unit.unchecked_assertion(t.locate(node), name, "it is not defined")
    elif may_know_globals and t.reading.function in t.plan.reached:
        t.unit.caveats[_KEEPS_GLOBALS] = None
    return choice(decayed(node.type)) if wanted else NOTHING


def may_lead_to_memory(value: Value) -> bool:
    """Whether it may hold the address of something writable, unlike a string literal or NULL."""
    is_fixed = value.constant is not None or isinstance(value.expr, StringAddress | Stream)
    return isinstance(value.type, Pointer | Record) and not is_fixed
