"""What a call of C's library does to memory, and what it returns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from dataflow.domains.memory.objects import cells, lifetimes
from dataflow.domains.memory.objects.variables import as_linear, held
from dataflow.domains.memory.semantics import accesses, aggregates
from dataflow.domains.memory.semantics.evaluation import evaluate
from dataflow.domains.memory.semantics.strings import Stretch, length_of, stretches
from dataflow.domains.memory.states.linear import Linear, at_most
from dataflow.domains.memory.states.values import ANY_VALUE, DANGLING, Value, address, older
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.domains.values.intervals import Interval
from dataflow.pointers.library import ALLOCATORS, DEALLOCATORS, Behaviour
from dataflow.pointers.objects import NULL, UNKNOWN
from dataflow_frontend.ir.actions import LibraryCall
from dataflow_frontend.ir.cfg import Edge
from dataflow_frontend.ir.expressions import Binary, Choice, Expr

# The result of each is at most the argument with that number.
_AT_MOST_ARGUMENT = {"read": 2, "write": 2, "fread": 2, "fwrite": 2, "strnlen": 1}


def call_library(work: Workspace, edge: Edge, call: LibraryCall, behaviour: Behaviour) -> Value:
    values = [held(work, evaluate(work, argument)) for argument in call.arguments]
    name = call.function
    if name in ALLOCATORS:
        return _allocate(work, edge, call, values)
    if name in DEALLOCATORS:
        _free(work, call.arguments[0], values[0], is_certain=True)
    if name == "strlen" and values:
        length = length_of(work, values[0])
        return ANY_VALUE if length is None or _may_stray(values[0]) else Value(length.expression)
    if behaviour.writes:
        _write(work, call, behaviour, values)
    if behaviour.returns is None:
        return _count(work, call, values)
    first = values[behaviour.returns]
    if behaviour.writes and name not in ("stpcpy", "mempcpy"):
        return _or_null(first) if name.endswith("gets") else first
    distance = Linear.of(work.temporary())
    work.restrict(distance.variables[0], Interval(0, None))
    length = length_of(work, first) if name.startswith("str") and not _may_stray(first) else None
    if length is not None:
        work.assume(at_most(distance, length))
    found = accesses.moved(work, first, distance)
    return found if behaviour.writes else _or_null(found)


def _count(work: Workspace, call: LibraryCall, values: Sequence[Value]) -> Value:
    """The result, if it is a number of bytes or items that the arguments limit."""
    name, least, most = call.function, 0, None
    if name in _AT_MOST_ARGUMENT and _AT_MOST_ARGUMENT[name] < len(values):
        least, most = -(name in ("read", "write")), as_linear(work, values[_AT_MOST_ARGUMENT[name]])
    elif name in ("strspn", "strcspn") and values and not _may_stray(values[0]):
        most = length_of(work, values[0])
    elif name in ("fgetc", "getc"):
        least, most = -1, Linear((), 255)
    # A program's own declaration may give the function other types.
    lowest, _ = work.scope.cfg.ranges.get(call.variable or "", (0, 0))
    if most is None or least < lowest or not work.is_at_most(Linear(), most):
        return ANY_VALUE
    count = Linear.of(work.temporary())
    work.restrict(count.variables[0], Interval(least, None))
    work.assume(at_most(count, most))
    return Value(count.expression)


def _write(
    work: Workspace, call: LibraryCall, behaviour: Behaviour, values: Sequence[Value]
) -> None:
    name, aliases = call.function, work.scope.aliases
    written = [each for each in stretches(work, call, values) or () if each.is_written]
    known = {each.argument for each in written}
    written += (Stretch(n, values[n], None, True) for n in behaviour.writes if n not in known)
    # The length of a string is that of one of its targets, and says nothing of an unknown one.
    if name.startswith("st") and any(map(_may_stray, values[:2])):
        written = [Stretch(0, values[0], None, True)]
    written = [
        each._replace(start=held(work, each.start), length=_held(work, each.length))
        for each in written
    ]
    start, length = written[0].start, written[0].length
    terminator = _terminator_after(work, name, written[0], values)
    size = None if length is None else work.constant(length)
    is_copied = name.startswith("mem") and behaviour.copies and size is not None
    if not (is_copied and aggregates.copy(work, start, values[1], size or 0)):
        for each in written:
            reach = Interval() if each.length is None else work.interval(each.length)
            changed = work.interval(each.start.offset) + (
                Interval(0, reach.high and reach.high - 1) | Interval(0, 0)
            )
            strays = aliases.targets(work.scope.cfg.name, call.arguments[each.argument])
            accesses.clobber(work, each.start, changed, aliases.with_escaped(strays))
    target = start.only_target
    if target is None or work.scope.object(target).kind not in ("aggregate", "allocation"):
        return
    whole = lifetimes.size_in(work, target)
    is_whole = whole is not None and length is not None and work.is_at_most(whole, length)
    if is_whole and work.constant(start.offset) == 0 and _writes_zeros(work, name, values):
        lifetimes.fill_with_zeros(work, target)
    elif terminator is not None:
        cells.set_terminator(work, target, terminator)


def _terminator_after(
    work: Workspace, name: str, written: Stretch, values: Sequence[Value]
) -> Linear | None:
    """Where the call is sure to leave a zero."""
    start, length = written.start.offset, written.length
    if length is None or not work.is_at_most(Linear((), 1), length):
        return None
    last = start.plus(length).minus(1)
    if name in ("strcpy", "stpcpy", "strcat") or _writes_zeros(work, name, values):
        return last
    if name in ("snprintf", "strncat"):
        somewhere = Linear.of(work.temporary())
        work.assume(at_most(start, somewhere))
        work.assume(at_most(somewhere, last))
        return somewhere
    if name in ("memcpy", "memmove", "strncpy") and not _may_stray(values[1]):
        copied = _held(work, length_of(work, values[1]))
        if copied is not None and work.is_at_most(copied.plus(1), length):
            return start.plus(copied)
    return None


def _writes_zeros(work: Workspace, name: str, values: Sequence[Value]) -> bool:
    return name == "bzero" or (
        name == "memset" and work.interval(values[1].number) == Interval(0, 0)
    )


def _allocate(work: Workspace, edge: Edge, call: LibraryCall, values: Sequence[Value]) -> Value:
    name, site = call.function, work.scope.objects.allocated_at(work.scope.cfg, edge)
    factors = [values[number].number for number in ALLOCATORS[name]]
    size = as_linear(work, Value(reduce(_times, factors))) if factors else None
    if name == "strdup" and not _may_stray(values[0]):
        size = (length := length_of(work, values[0])) and length.plus(1)
    size = _held(work, size)
    if name in DEALLOCATORS:
        _free(work, call.arguments[0], values[0], is_certain=False)
    if site == UNKNOWN:
        return ANY_VALUE
    lifetimes.retire(work, site)
    lifetimes.begin(work, site, size)
    if name == "calloc":
        lifetimes.fill_with_zeros(work, site)
    elif name == "strdup" and size is not None:
        cells.set_terminator(work, site, size.minus(1))
    if name != "alloca":
        return _or_null(address(site))
    # It ends with the function that it is in, which only the entry is sure to outlive.
    cfg = work.scope.cfg
    is_lasting = cfg.name == "main" and not cfg.at(edge.source).origin.calls
    return Value(Choice(), frozenset({site} if is_lasting else {site, DANGLING}))


def _free(work: Workspace, argument: Expr, pointer: Value, is_certain: bool) -> None:
    scope, names = work.scope, pointer.objects
    if UNKNOWN in pointer.targets:
        strays = scope.aliases.with_escaped(scope.aliases.targets(scope.cfg.name, argument))
        names += (block for each in strays for block in (each.object, older(each.object)))
    blocks = [name for name in names if scope.object(name).kind == "allocation"]
    lifetimes.end(work, blocks, is_certain and pointer.only_target is not None)


def _held(work: Workspace, number: Linear | None) -> Linear | None:
    """`number` in a temporary, with its stride."""
    if number is None or (constant := work.constant(number)) is not None:
        return number and Linear((), constant or 0)
    name, stride = work.temporary(), number.stride
    work.assign(name, number.over(stride).expression)
    return Linear(((name, stride),), number.constant % stride)


def _times(left: Expr, right: Expr) -> Expr:
    return Binary("*", left, right)


def _may_stray(pointer: Value) -> bool:
    return UNKNOWN in pointer.targets


def _or_null(pointer: Value) -> Value:
    return Value(Choice(), pointer.targets | {NULL}, pointer.offset)
