"""`scanf` and its kin. On a stream, each number and each character is one input."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import count

from dataflow.interpreter.library.allocation import reallocate
from dataflow.interpreter.library.conversions import leading_integer, leading_real
from dataflow.interpreter.library.files import standard, stream_at
from dataflow.interpreter.library.invocation import Definitions, Invocation
from dataflow.interpreter.start_values import as_value
from dataflow.interpreter.stops import unknown
from dataflow.interpreter.world import CHARACTER, EOF, UNBOUNDED, Range
from dataflow_frontend.ir.opaque.floats import bits_of
from dataflow_frontend.ir.types import Float, Integer, Pointer

defines = Definitions()

_SPACES = b" \t\n\v\f\r"
_PIECE = re.compile(rb"%(\*?)(\d{0,9})(hh|ll|[hljzt]?)(\[\^?\]?[^]]*\]|.?)|(.)", re.S)
_SIZE, _FIRST_CAPACITY = Integer(64, False), 120
_BITS = {b"hh": 8, b"h": 16, b"": 32}
_BASES = {b"d": 10, b"u": 10, b"i": 0, b"o": 8, b"x": 16, b"X": 16}


class _Source(ABC):
    """Where characters come from. A method gives None where the text does not fit."""

    has_ended = False

    @abstractmethod
    def character(self, fits: Callable[[int], bool]) -> int | None: ...

    @abstractmethod
    def number(self, type_: Integer | Float, base: int, width: int | None) -> int | None: ...

    @abstractmethod
    def skip_spaces(self) -> None: ...

    @abstractmethod
    def matches(self, literal: int) -> bool: ...

    def characters(self, fits: Callable[[int], bool], width: int | None) -> bytes:
        taken = bytearray()
        while len(taken) != width and (character := self.character(fits)) is not None:
            taken.append(character)
        return bytes(taken)


class _Text(_Source):
    def __init__(self, text: bytes) -> None:
        self.text, self.at = text, 0

    def character(self, fits: Callable[[int], bool]) -> int | None:
        self.has_ended = self.at == len(self.text)
        if self.has_ended or not fits(self.text[self.at]):
            return None
        self.at += 1
        return self.text[self.at - 1]

    def number(self, type_: Integer | Float, base: int, width: int | None) -> int | None:
        rest = self.text[self.at :][:width]
        self.has_ended = not rest
        if isinstance(type_, Float):
            real, length = leading_real(rest)
            value = bits_of(real, type_.size)
        else:
            value, length = leading_integer(rest, base)
            if not -(1 << type_.bits - 1) <= value <= type_.range[1]:
                raise unknown(f"sscanf is not defined for a number as large as {value}")
        self.at += length
        return value if length else None

    def skip_spaces(self) -> None:
        self.characters(_SPACES.__contains__, None)

    def matches(self, literal: int) -> bool:
        return self.character(literal.__eq__) is not None


class _Inputs(_Source):
    """The text that the format asks for is taken to be there. The input -1 is the end."""

    def __init__(self, call: Invocation, stream: int | None = None) -> None:
        self.state = call.state
        self.stream = stream_at(call, standard(call, "stdin") if stream is None else stream)
        if not self.stream.is_read:
            raise unknown(f"{call.name} is not defined for a stream that is written")

    def _next(self, bounds: Range) -> int:
        """A terminal may go on after its end, but a file does not."""
        is_over = self.stream.has_ended and self.stream.path is not None
        value = EOF if is_over else self.state.take_input(bounds)
        self.has_ended = value == EOF
        self.stream.has_ended |= self.has_ended
        return value

    def character(self, fits: Callable[[int], bool]) -> int | None:
        if self.stream.put_back:
            return self.stream.put_back.pop() if fits(self.stream.put_back[-1]) else None
        character = self._next(CHARACTER)
        return None if self.has_ended or not fits(character) else character

    def number(self, type_: Integer | Float, base: int, width: int | None) -> int | None:
        if self.stream.put_back:
            raise unknown("a number that starts with what ungetc put back is not modelled")
        if self.stream.path is not None and self._next((EOF, 0)) == EOF:
            return None
        if isinstance(type_, Float):
            return as_value(self.state.take_input(UNBOUNDED), type_)
        low, high = type_.range
        if width is not None and width < 20:
            base = base or 10
            low, high = max(low, 1 - base ** (width - 1)), min(high, base**width - 1)
        return self.state.take_input((low, high))

    def skip_spaces(self) -> None:
        while self.stream.put_back and self.stream.put_back[-1] in _SPACES:
            self.stream.put_back.pop()

    def matches(self, literal: int) -> bool:
        return not self.stream.put_back or self.character(literal.__eq__) is not None

    def line(self, width: int | None) -> bytes:
        """With its newline, if that comes within `width` characters."""
        taken = bytearray()
        while len(taken) != width and not taken.endswith(b"\n"):
            if (character := self.character(lambda _: True)) is None:
                break
            taken.append(character)
        return bytes(taken)


def _scan(call: Invocation, source: _Source, format_: int, targets: tuple[int, ...]) -> int:
    assigned, taken = 0, count()

    def target() -> int:
        index = next(taken)
        if index >= len(targets) or call.is_packed:
            raise unknown(f"it is not known where {call.name} stores")
        return targets[index]

    for piece in _PIECE.finditer(call.string(format_)):
        is_dropped, digits, length, kind, literal = piece.groups()
        width = int(digits or 0) or None
        if (literal and literal in _SPACES) or (kind and kind[0] not in b"c[n"):
            source.skip_spaces()
        if literal or kind == b"%":
            if (literal or kind) in _SPACES or source.matches((literal or kind)[0]):
                continue
            break
        if kind == b"n" and isinstance(source, _Text):
            call.store(target(), Integer(_BITS.get(length, 64), True), source.at)
            continue
        if kind in _BASES or (kind and kind in b"aefgEG"):
            integer = Integer(_BITS.get(length, 64), kind in b"di")
            type_ = integer if kind in _BASES else Float(8 if length else 4)
            if (value := source.number(type_, _BASES.get(kind, 10), width)) is None:
                break
            if not is_dropped:
                call.store(target(), type_, value)
        elif kind and kind[0] in b"cs[" and not length:
            if not (data := source.characters(_fitting(kind), width or (kind == b"c") or None)):
                break
            if not is_dropped:
                call.write(target(), data if kind == b"c" else data + b"\0")
        else:
            raise unknown(f"{piece[0].decode('latin-1')} is not modelled")
        assigned += not is_dropped
    else:
        return assigned
    return EOF if source.has_ended and not assigned else assigned


def _fitting(kind: bytes) -> Callable[[int], bool]:
    if kind in b"cs":
        return lambda character: kind == b"c" or character not in _SPACES
    listed = re.findall(rb"(.)(?:-(.))?", kind[1:-1].removeprefix(b"^"), re.S)
    members = {c for low, high in listed for c in range(low[0], (high or low)[0] + 1)}
    return lambda character: (character in members) != kind.startswith(b"[^")


@defines("sscanf", "n:pp…")
def _sscanf(call: Invocation, text: int, format_: int, *targets: int) -> int:
    return _scan(call, _Text(call.string(text)), format_, targets)


@defines("scanf", "n:p…")
def _scanf(call: Invocation, format_: int, *targets: int) -> int:
    return _scan(call, _Inputs(call), format_, targets)


@defines("fscanf", "n:pp…")
def _fscanf(call: Invocation, stream: int, format_: int, *targets: int) -> int:
    return _scan(call, _Inputs(call, stream), format_, targets)


@defines("getc fgetc", "n:p")
def _getc(call: Invocation, stream: int) -> int:
    character = _Inputs(call, stream).character(lambda _: True)
    return EOF if character is None else character


@defines("ungetc", "n:np")
def _ungetc(call: Invocation, character: int, pointer: int) -> int:
    stream = _Inputs(call, pointer).stream
    if character == EOF:
        return EOF
    stream.put_back.append(character & 0xFF)
    return character & 0xFF


@defines("getline", "n:ppp")
def _getline(call: Invocation, buffer: int, capacity: int, stream: int) -> int:
    """It grows the buffer by as much as glibc does."""
    line = _Inputs(call, stream).line(None)
    target, size = call.load(buffer, Pointer()), call.number(call.load(capacity, _SIZE))
    call.state.left_open.add("library")
    if not (target and size):
        target, size = reallocate(call, 0, _FIRST_CAPACITY), _FIRST_CAPACITY
    if len(line) >= size:
        size = max(len(line) + 1, 2 * size)
        target = reallocate(call, target, size)
    call.store(buffer, Pointer(), target)
    call.store(capacity, _SIZE, size)
    if line:
        call.write(target, line + b"\0")
    return len(line) or EOF


@defines("fgets", "p:pnp")
@defines("gets", "p:p")
def _gets(call: Invocation, target: int, size: int | None = None, stream: int | None = None) -> int:
    source, width = _Inputs(call, stream), None if size is None else size - 1
    if width is not None and width < 0:
        return 0
    line = source.line(width)
    if source.has_ended and not line:
        return 0
    call.write(target, (line.removesuffix(b"\n") if width is None else line) + b"\0")
    return target


def _read_into(call: Invocation, source: _Inputs, target: int, size: int) -> int:
    data = source.characters(lambda _: True, size)
    if data:
        call.write(target, data)
    return len(data)


@defines("fread", "n:pnnp")
def _fread(call: Invocation, target: int, size: int, items: int, stream: int) -> int:
    return _read_into(call, _Inputs(call, stream), target, size * items) // (size or 1)


@defines("read", "n:npn")
def _read(call: Invocation, descriptor: int, target: int, size: int) -> int:
    if descriptor != 0:
        raise unknown("read is modelled for the standard input alone")
    return _read_into(call, _Inputs(call), target, size)
