"""The part of C's standard library that a run carries out, as glibc on x86-64 does."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from dataflow.interpreter.library import (
    allocation,
    conversions,
    environment,
    files,
    numbers,
    printing,
    reals,
    scanning,
    sorting,
    strings,
)
from dataflow.interpreter.library.invocation import Invocation, Outcome
from dataflow.interpreter.state import State
from dataflow.interpreter.stops import Stop, unknown
from dataflow_frontend.ir.actions import Call, IndirectCall, LibraryCall
from dataflow_frontend.ir.expressions import Expr

_EFFORT_OF_A_CALL = 5
_MODULES = (
    allocation,
    conversions,
    environment,
    files,
    numbers,
    printing,
    reals,
    scanning,
    sorting,
    strings,
)
FUNCTIONS: dict[str, Callable[[Invocation], Outcome]] = {
    name: function for module in _MODULES for name, function in module.defines.functions.items()
}


def invoke(call: Invocation) -> Outcome:
    if call.name not in FUNCTIONS:
        raise unknown(f"{call.name} is not modelled")
    call.state.effort += _EFFORT_OF_A_CALL
    return FUNCTIONS[call.name](call)


def result_of(action: Call, name: str, values: Sequence[int], state: State) -> Outcome:
    """Carry out `action` as a call of `name`."""
    is_packed = isinstance(action, IndirectCall)
    return invoke(Invocation(name, action.arguments, values, state, is_packed=is_packed))


def value_of(name: str, texts: Sequence[Expr], values: Sequence[int], state: State) -> int:
    """The result of a function that is called where it cannot call back."""
    outcome = invoke(Invocation(name, texts, values, state))
    if not isinstance(outcome, int):
        raise unknown(f"{name} is not modelled here")
    return outcome


def print_leniently(call: LibraryCall, values: Sequence[int], state: State) -> None:
    """Carry out `printf` or its kin, with a mark in the text for what is not known."""
    try:
        invoke(Invocation(call.function, call.arguments, values, state, is_lenient=True))
    except Stop as stop:
        if stop.fault or call.memory == "writes":
            raise
        state.left_open.add("text")
        state.printed.setdefault("stdout", bytearray()).extend(printing.UNKNOWN_TEXT)
