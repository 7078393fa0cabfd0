"""Which bytes a call of C's library reads and writes, and how long strings are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from dataflow.domains.memory.objects.cells import MOST_CELLS, constant_at, terminator_in
from dataflow.domains.memory.objects.lifetimes import size_in
from dataflow.domains.memory.objects.variables import as_linear
from dataflow.domains.memory.semantics.accesses import moved
from dataflow.domains.memory.states.linear import Linear, at_most
from dataflow.domains.memory.states.values import NULL_POINTER, Value
from dataflow.domains.memory.states.workspace import Workspace
from dataflow.domains.values.intervals import Interval
from dataflow.pointers.library import CONVERSION
from dataflow_frontend.ir.actions import LibraryCall
from dataflow_frontend.ir.expressions import Binary
from dataflow_frontend.ir.opaque.literals import StringAddress
from dataflow_frontend.ir.types import Integer

_CHAR = Integer(8, True)

# One letter for each argument. `w` is written and `r` read, for as many bytes as the product of
# those marked `n`. `s` is a string, `b` one of which at most `n` bytes are read, and `c` and `a`
# get a copy of the string after them, or have it appended. `p` and `f` are the formats of printf
# and scanf, and `u` is written to an unknown length.
_SIGNATURES = {
    "memcpy memmove mempcpy": "wrn",
    "memset": "w.n",
    "bzero fgets": "wn",
    "memcmp": "rrn",
    "memchr": "r.n",
    "read": ".wn",
    "write": ".rn",
    "fread": "wnn",
    "fwrite": "rnn",
    "strlen strdup strchr strrchr puts fputs atoi atol atoll atof getenv perror": "s",
    "strcmp strcasecmp strcoll strstr strspn strcspn strpbrk fopen": "ss",
    "strnlen strndup": "bn",
    "strncmp strncasecmp": "bbn",
    "strcpy stpcpy": "cs",
    "strncpy": "wbn",
    "strcat": "as",
    "strncat": "abn",
    "printf": "p",
    "fprintf": ".p",
    "sprintf": "up",
    "snprintf": "wnp",
    "scanf": "f",
    "fscanf": ".f",
    "sscanf": "sf",
    "malloc calloc realloc aligned_alloc alloca free rand srand": "",
    "fclose fflush fseek ftell rewind feof ferror fgetc getc getchar ungetc fputc putc putchar": "",
}
_SIGNATURE = {name: letters for names, letters in _SIGNATURES.items() for name in names.split()}

_INTEGER_SIZES = {"hh": 1, "h": 2, None: 4}
_STANDARD_CONVERSIONS = "diouxXaAeEfFgGcspn["


class Stretch(NamedTuple):
    """At most `length` bytes from the pointer in argument number `argument`, moved to `start`.

    One that `is_terminated` is a string which is known to end within its object.
    """

    argument: int
    start: Value
    length: Linear | None
    is_written: bool = False
    is_terminated: bool = False


def stretches(work: Workspace, call: LibraryCall, values: Sequence[Value]) -> list[Stretch] | None:
    """All that the call touches, or None if that is not known."""
    letters = _SIGNATURE.get(call.function)
    if call.function == "time" and values and values[0].targets == NULL_POINTER.targets:
        return []
    if letters is None or len(values) < len(letters):
        return None
    counts = [value.number for value, letter in zip(values, letters, strict=False) if letter == "n"]
    count = (
        as_linear(work, Value(counts[0] if len(counts) == 1 else Binary("*", counts[0], counts[1])))
        if counts
        else None
    )
    found = []
    for number, (value, letter) in enumerate(zip(values, letters, strict=False)):
        if letter in "wru":
            found.append(Stretch(number, value, None if letter == "u" else count, letter != "r"))
        elif letter in "sbpfa":
            found.append(_string(work, number, value, count if letter == "b" else None))
        if letter in "ca":
            copied = _with_terminator(work, values[1], count)
            copied = copied and copied.plus(int(count is not None and copied == count))
            old = found[-1].length if letter == "a" else Linear((), 1)
            start = value if old is None else moved(work, value, old.minus(1))
            found.append(Stretch(number, start, old and copied, True))
        if letter in "pf":
            text = call.arguments[number]
            if not isinstance(text, StringAddress):
                return None
            converted = _converted(work, text, letter == "f", number + 1, values)
            if converted is None:
                return None
            found += converted
    return found


def length_of(work: Workspace, string: Value) -> Linear | None:
    """Its length, or None if it is not known to end within its object."""
    exact = [_exact_length(work, name, string.offset) for name in string.objects]
    ends = [terminator_in(work, name) for name in string.objects]
    if len(exact) == 1 and exact[0] is not None:
        return Linear((), exact[0])
    if not ends or not all(e is not None and work.is_at_most(string.offset, e) for e in ends):
        return None
    length = Linear.of(work.temporary())
    rooms = [end.minus(string.offset) for end in ends if end is not None]
    most = Interval.domain.join_all(map(work.interval, rooms)).high
    work.restrict(length.variables[0], Interval(0, most))
    if len(rooms) == 1:
        work.assume(at_most(length, rooms[0]))
    return length


def _exact_length(work: Workspace, name: str, offset: Linear) -> int | None:
    start, described = work.constant(offset), work.scope.object(name)
    if start is None or start < 0 or described.kind not in ("string", "aggregate", "allocation"):
        return None
    if described.data:
        return described.data.index(0, start) - start if 0 in described.data[start:] else None
    size = size_in(work, name)
    least = 0 if size is None else work.interval(size).low or 0
    for length in range(min(MOST_CELLS, least - start)):
        values = work.interval(constant_at(work, name, start + length, _CHAR).number)
        if 0 in values:
            return length if values == Interval(0, 0) else None
    return None


def _with_terminator(work: Workspace, string: Value, limit: Linear | None) -> Linear | None:
    """How many bytes it takes to read the string, or the first `limit` of them."""
    length = length_of(work, string)
    if length is None or (limit is not None and work.is_at_most(limit, length)):
        return limit
    return length.plus(1)


def _string(work: Workspace, argument: int, string: Value, limit: Linear | None = None) -> Stretch:
    length = _with_terminator(work, string, limit)
    return Stretch(argument, string, length, is_terminated=length != limit)


def _converted(
    work: Workspace, text: StringAddress, is_scanned: bool, first: int, values: Sequence[Value]
) -> list[Stretch] | None:
    """What a format touches, or None if it is not plain which arguments it takes."""
    found, number = [], first - 1
    conversions = CONVERSION.finditer(text.data.decode("latin-1"))
    for flags, size, kind in (match.groups() for match in conversions):
        if kind in ("%" if is_scanned else "%m") or (is_scanned and "*" in flags):
            continue
        number += flags.count("*") + 1
        if kind[0] not in _STANDARD_CONVERSIONS or number >= len(values):
            return None
        value, width = values[number], int(flags) if flags.isdigit() else None
        if is_scanned or kind == "n":
            room = _scanned_size(kind, size, width)
            found.append(Stretch(number, value, None if room is None else Linear((), room), True))
        elif kind == "s":
            found.append(Stretch(number, value, None) if size else _string(work, number, value))
    return found


def _scanned_size(kind: str, size: str | None, width: int | None) -> int | None:
    if kind in "diouxXn":
        return _INTEGER_SIZES.get(size, 8)
    if kind in "aefgAEFG":
        return {None: 4, "l": 8}.get(size, 16)
    if size is not None or kind[0] not in "cs[":
        return None
    return (width or 1) if kind == "c" else width and width + 1
