"""Users' text: decoding it, positions in it, and errors that point into it."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple
from unicodedata import category, east_asian_width

MAX_FILE_BYTES = 32 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_EXCERPT_WIDTH = 76


class Position(NamedTuple):
    """A line and a column, both counted from 1."""

    line: int
    column: int


class ForeignLine(int):
    """The number of a line in another file than the one that was named. It prints as `b.c:12`."""

    path: str
    text: str

    def __new__(cls, number: int, path: str = "", text: str = "") -> ForeignLine:
        line = super().__new__(cls, number)
        line.path, line.text = path, text
        return line

    def __str__(self) -> str:
        return f"{self.path}:{int(self)}"

    def __hash__(self) -> int:
        return hash(_line_key(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, int) and _line_key(self) == _line_key(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: int) -> bool:
        return _line_key(self) < _line_key(other)

    def __gt__(self, other: int) -> bool:
        return _line_key(self) > _line_key(other)

    def __le__(self, other: int) -> bool:
        return not self > other

    def __ge__(self, other: int) -> bool:
        return not self < other


def line_name(line: int) -> str:
    """Such as "line 3", or "b.c:3" in another file."""
    return str(line) if isinstance(line, ForeignLine) else f"line {line}"


def _line_key(line: int) -> tuple[str, int]:
    return line.path if isinstance(line, ForeignLine) else "", int(line)


@dataclass(frozen=True)
class Source:
    """A program's text, with `\\n` line ends, and the name to report it under."""

    text: str
    path: str = "<text>"

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines), initial=0))

    def position_at(self, offset: int) -> Position:
        line_starts = self._line_starts
        line = bisect_right(line_starts, offset)
        # Twice as fast as the constructor, and a parser asks for each statement and operator.
        return tuple.__new__(Position, (line, offset - line_starts[line - 1] + 1))

    def error(self, message: str, position: Position | None = None) -> SourceError:
        return SourceError(message, self.path_at(position), position, self.line_at(position))

    def diagnostic(self, severity: str, message: str, position: Position | None = None) -> str:
        """A compiler-style message: `path:line:column: severity: message`, the line and a caret."""
        path = self.path_at(position)
        return _diagnostic(path, position, severity, message, self.line_at(position))

    def path_at(self, position: Position | None) -> str:
        is_foreign = position is not None and isinstance(position.line, ForeignLine)
        return position.line.path if is_foreign else self.path  # type: ignore[union-attr]

    def line_at(self, position: Position | None) -> str | None:
        if position is not None and isinstance(position.line, ForeignLine):
            return position.line.text
        if position is None or not 1 <= position.line <= len(self.lines):
            return None
        return self.lines[position.line - 1]


@dataclass(frozen=True)
class Linked(Source):
    """The first of several files that make one program."""

    others: tuple[Source, ...] = ()


class SourceError(Exception):
    """A program that cannot be read. `line` and `column` are None if the whole file is at fault."""

    def __init__(
        self, message: str, path: str, position: Position | None = None, excerpt: str | None = None
    ) -> None:
        super().__init__(message, path, position, excerpt)
        self.message = message
        self.path = path
        self.line = position.line if position else None
        self.column = position.column if position else None
        self._report = _diagnostic(path, position, "error", message, excerpt)

    def __str__(self) -> str:
        return self._report


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot drive a terminal."""
    return text if text.isprintable() else _CONTROL.sub(lambda m: ascii(m[0])[1:-1], text)


def _diagnostic(
    path: str, position: Position | None, severity: str, message: str, line: str | None
) -> str:
    place = f"{path}:{position.line:d}:{position.column}" if position else path
    heading = printable(f"{place}: {severity}: {message}")
    if position is None or line is None:
        return heading
    offset = position.column - 1
    start = max(0, offset - _EXCERPT_WIDTH * 2 // 3) if len(line) > _EXCERPT_WIDTH else 0
    line = line.replace("\t", " ")
    before = ("…" if start else "") + printable(line[start:offset])
    after = printable(line[offset : start + _EXCERPT_WIDTH])
    more = "…" if len(line) > start + _EXCERPT_WIDTH else ""
    return f"{heading}\n  {before}{after}{more}\n  {' ' * display_width(before)}^"


def display_width(text: str) -> int:
    """How many cells of a terminal `text` takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if category(c) in ("Mn", "Cf") else 1 + (east_asian_width(c) in "WF") for c in text
    )


def read_source(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            return decode(file.read(MAX_FILE_BYTES + 1), path)
    except FileNotFoundError:
        raise SourceError("no such file", path) from None
    except IsADirectoryError:
        raise SourceError("this is a folder; name a file in it", path) from None
    except OSError as error:
        raise SourceError(f"cannot read the file: {error.strerror}", path) from None


def decode(data: bytes, path: str) -> Source:
    """The text of a file, in whichever of the common encodings an editor saved it."""
    if len(data) > MAX_FILE_BYTES:
        raise SourceError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB", path)
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _BINARY.search(text):
            return from_text(text, path)
    raise SourceError("this is a binary file, not the text of a program", path)


def from_text(text: str, path: str = "<text>") -> Source:
    return Source(re.sub("\r\n?", "\n", text.removeprefix("\ufeff")), path)


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Program text is mostly ASCII, so UTF-16 without a mark has a zero in every other byte.
    for high_byte, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if data[high_byte:4096:2].count(0) > min(len(data), 4096) // 4:
            return (encoding,)
    # Latin-1 takes any byte, so a comment in some other code page does no harm.
    return ("utf-8", "cp1252", "latin-1")
