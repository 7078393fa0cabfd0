"""Threads, signal handlers, `setjmp` and assembly: what they may change is unknown."""

from __future__ import annotations

import re

from dataflow_frontend.c.syntax import Node, Symbol
from dataflow_frontend.c.translation import places
from dataflow_frontend.c.translation.calls.results import Result
from dataflow_frontend.c.translation.ordering import values
from dataflow_frontend.c.translation.scopes import variables_in
from dataflow_frontend.c.translation.state import Translation
from dataflow_frontend.c.translation.values import Value, unknown
from dataflow_frontend.c.types import decayed
from dataflow_frontend.c.unit import Variable
from dataflow_frontend.ir.actions import UnknownEffect
from dataflow_frontend.ir.statements import Halt

_NAMES = re.compile(
    r"""(?P<threads>pthread_create|thrd_create|clone|(make|swap)context)
      | (?P<signals>_*(sysv_|bsd_)?signal|sigaction|sigset)
      | (?P<returns_twice>_*(builtin_)?(sig)?setjmp|getcontext|vfork)
      | (?P<jumps>_*(builtin_)?(sig)?longjmp(_chk)?|setcontext)
      | (?P<others>fork|atexit|at_quick_exit|on_exit)""",
    re.VERBOSE,
)
_LASTING = {"threads": "threads", "signals": "signal handlers"}
_WARNING = "{} are not modelled: from here on, globals and memory may change at any time"
_ASSEMBLY = "inline_assembly"


def kind_of(function: Symbol) -> str | None:
    match = _NAMES.fullmatch(function.name)
    return match and next(kind for kind, text in match.groupdict().items() if text)


def call(
    t: Translation, function: Symbol, node: Node, wanted: bool, into: Variable | None
) -> Value:
    kind, name = kind_of(function), function.name.strip("_")
    arguments = values(t, node.children[1:])
    # SIG_IGN and SIG_DFL run no code.
    is_lasting = kind in _LASTING and not (
        kind == "signals" and arguments[1:] and arguments[1].constant is not None
    )
    if is_lasting:
        t.unit.warn(t.locate(node), _WARNING.format(_LASTING[str(kind)]))
    t.lets_escape = True
    result = Result(t, node, name, decayed(node.type), wanted, None)
    value = result.emit(
        UnknownEffect(result.name, name, tuple(a.expr for a in arguments), is_lasting)
    )
    if kind == "returns_twice":
        # The second return sees what was assigned after the first.
        changed = {v for s, v in t.variables.items() if t.survey.changes(s)}
        origin, t.origin = t.origin, t.hidden_origin
        for variable in filter(changed.__contains__, variables_in(t.scope)):
            place = places.place_of(variable)
            places.forget(
                t, place, name, *([] if variable.is_object else [places.read(t, place).expr])
            )
        t.origin = origin
    elif kind == "jumps":
        t.statements.append(Halt(t.position))
    return value


def assembly(t: Translation, node: Node) -> None:
    outputs = [t.object(output) for output in node.children[: node.value]]
    inputs = [value.expr for value in values(t, node.children[node.value :])]
    t.lets_escape = True
    t.emit(UnknownEffect(None, _ASSEMBLY, tuple(inputs)))
    t.origin = t.hidden_origin
    # An output may be an input as well.
    is_read = (
        b'"+' in t.files.between(node.first, node.end)
        or t.files.word_at(node.at).strip("_") != "asm"
    )
    for output in outputs:
        places.forget(t, output, _ASSEMBLY, *([places.read(t, output).expr] if is_read else []))


def other(t: Translation, node: Node) -> Value:
    """An expression that libclang does not describe. The atomic ones write memory."""
    operands = [value.expr for value in values(t, node.children)]
    if "atomic" in node.value:
        t.emit(UnknownEffect(None, node.value.strip("_"), tuple(operands)))
        operands = []
    return unknown(node.value.strip("_"), decayed(node.type), *operands)
