"""Whether an access can fail in a state."""

from __future__ import annotations

from dataflow.domains.memory.objects.lifetimes import size_in
from dataflow.domains.memory.semantics.accesses import may_be_anywhere
from dataflow.domains.memory.semantics.evaluation import evaluate, locate
from dataflow.domains.memory.semantics.strings import Stretch, stretches
from dataflow.domains.memory.states.linear import Linear
from dataflow.domains.memory.states.values import Value
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.pointers.extents import width_of
from dataflow.pointers.objects import NULL, UNKNOWN
from dataflow_frontend.ir.actions import Action, IndirectCall, LibraryCall, Print, Store
from dataflow_frontend.ir.opaque.literals import Stream
from dataflow_frontend.ir.places import Load, Place
from dataflow_frontend.ir.types import Field

BOUNDS, POINTER = "bounds", "pointer"

# What these read and what they write have to lie apart.
_COPIERS = ("memcpy", "mempcpy", "strcpy", "stpcpy", "strncpy", "strcat", "strncat")
# Which argument of a function is a `FILE *`.
_STREAM_ARGUMENT = {
    name: number
    for number, names in enumerate(
        (
            "fclose fflush fseek ftell rewind feof ferror fgetc getc fprintf fscanf",
            "ungetc fputc putc fputs",
            "fgets",
            "fread fwrite",
        )
    )
    for name in names.split()
}


def possible_faults(work: Workspace, access: Load | Action) -> set[str]:
    if isinstance(access, Load | Store):
        return _of_place(work, access.place, isinstance(access, Store))
    if isinstance(access, IndirectCall):
        callee = evaluate(work, access.pointer)
        are_functions = all(work.scope.object(t).kind == "function" for t in callee.objects)
        is_valid = are_functions and callee.pointer.is_valid and work.constant(callee.offset) == 0
        return set() if is_valid else {POINTER}
    call = access.call if isinstance(access, Print) else access
    return _of_call(work, call) if isinstance(call, LibraryCall) else set()


def _of_place(work: Workspace, place: Place, is_written: bool) -> set[str]:
    site, faults = locate(work, place), set()
    for index, length in site.indexes:
        if not _lies_within(work, index, Linear((), 1), Linear((), length)):
            faults.add(BOUNDS)
    start = site.base._replace(offset=site.offset)
    if work.scope.is_typed:
        # A constant is given its value by name.
        is_written = is_written and place.name is None
        if place.name is not None and site.indexes and len(site.indexes) == len(place.operands):
            return faults
        return faults | _of_bytes(work, start, Linear((), width_of(place)), is_written)
    # In IMP a number is the address of a cell, and only some objects have bounds.
    aliases, names = work.scope.aliases, start.objects
    if any(isinstance(step, Field) for step in place.path) and not start.pointer.is_valid:
        faults.add(POINTER)
    if may_be_anywhere(work, start):
        strays = aliases.with_escaped(aliases.touched(work.scope.cfg.name, place))
        if any(_has_bounds(work, location.object) for location in strays):
            faults |= {BOUNDS, POINTER}
    for name in names:
        size = size_in(work, name) if _has_bounds(work, name) else None
        if size is not None and not _lies_within(work, start.offset, Linear((), 1), size):
            faults.add(BOUNDS)
    return faults


def _has_bounds(work: Workspace, name: str) -> bool:
    return work.scope.object(name).kind != "variable" and size_in(work, name) is not None


def _of_call(work: Workspace, call: LibraryCall) -> set[str]:
    values, faults = [evaluate(work, argument) for argument in call.arguments], set()
    if call.function in ("free", "realloc") and not (values and _can_free(work, values[0])):
        faults.add(POINTER)
    number = _STREAM_ARGUMENT.get(call.function, len(values))
    if number < len(values) and not _is_open_file(call, number, values[number]):
        faults.add(POINTER)
    touched = [] if call.memory == "none" else stretches(work, call, values)
    if touched is None:
        return {BOUNDS, POINTER}
    for each in touched:
        length = Linear((), 1) if each.is_terminated else each.length
        faults |= _of_bytes(work, each.start, length, each.is_written)
    if call.function in _COPIERS:
        targets, sources = ([s for s in touched if s.argument == number] for number in (0, 1))
        if any(_may_overlap(work, target, source) for target in targets for source in sources):
            faults.add(POINTER)
    return faults


def _may_overlap(work: Workspace, one: Stretch, other: Stretch) -> bool:
    if set(one.start.objects).isdisjoint(other.start.objects):
        return False
    return not any(
        a.length is not None and work.is_at_most(a.start.offset.plus(a.length), b.start.offset)
        for a, b in ((one, other), (other, one))
    )


def _of_bytes(work: Workspace, start: Value, length: Linear | None, is_written: bool) -> set[str]:
    faults = set() if start.pointer.is_valid else {POINTER}
    if UNKNOWN in start.targets:
        faults.add(BOUNDS)
    for name in start.objects:
        kind, size = work.scope.object(name).kind, size_in(work, name)
        is_constant = kind == "string" or name in work.scope.program.module.constants
        if kind == "function" or (is_constant and is_written):
            faults.add(POINTER)
        if size is None or length is None or not _lies_within(work, start.offset, length, size):
            faults.add(BOUNDS)
    return faults


def _lies_within(work: Workspace, offset: Linear, length: Linear, size: Linear) -> bool:
    return work.is_at_most(Linear(), offset) and work.is_at_most(offset.plus(length), size)


def _is_open_file(call: LibraryCall, number: int, stream: Value) -> bool:
    allowed = [name for name in stream.objects if name.startswith("fopen@")]
    allowed += [NULL] * (call.function == "fflush")
    return isinstance(call.arguments[number], Stream) or stream.targets.issubset(allowed)


def _can_free(work: Workspace, pointer: Value) -> bool:
    sites = [work.scope.object(name) for name in pointer.objects]
    on_heap = all(
        s.kind == "allocation" and not s.name.startswith(("alloca@", "fopen@")) for s in sites
    )
    is_start = not sites or work.constant(pointer.offset) == 0
    return on_heap and is_start and pointer.targets.issubset((*pointer.objects, NULL))
