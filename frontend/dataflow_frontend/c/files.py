"""From clang's locations to positions in the user's file, and to the text that stands there."""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate

from dataflow_frontend.c.libclang.messages import File
from dataflow_frontend.c.syntax import FILE_SHIFT, Node
from dataflow_frontend.ir.statements import Origin
from dataflow_frontend.source import ForeignLine, Position, Source, SourceError

_OFFSET = (1 << FILE_SHIFT) - 1
_WORD = re.compile(rb"\w*")
_COMMENT = rb"/\*(?s:.*?)\*/|//.*|\\\n"
_LITERAL = rb""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
_COMMENT_OR_LITERAL = re.compile(b"(%s)|%s" % (_LITERAL, _COMMENT))
_MARKER = re.compile(r'\s*#\s*(?:line\s+)?(\d{1,10})\b\s*(?:"((?:[^"\\]|\\.)*)")?')
_COMMA_BEFORE_BRACKETS = re.compile(rb"[^({,]*,")
# `in` takes twice as long on bytes.
_NEEDS_CARE, _COMMENT_OR_SPLICE = re.compile(rb"[(),/\\]"), re.compile(rb"[/\\]")
_MAY_HIDE_BRACKETS = re.compile(rb"[\"'/]")
_LONGEST_TEXT = 400


class Files:
    """What an included file has is reported at its `#include`.

    With `original_lines`, positions are those that `#line` and the markers of `gcc -E` give.
    """

    def __init__(self, original_lines: bool = False) -> None:
        self.original_lines = original_lines
        self._markers: dict[int, list[tuple[int, int, str]]] = {}
        self.files: list[File] = []
        # The files that the user named, by their numbers.
        self.sources: dict[int, Source] = {}
        # Where the lines of each file start, and whether a byte of it is a column.
        self._lines: dict[int, tuple[list[int], bool]] = {}
        self._positions: dict[int, Position] = {}

    def add(self, source: Source, files: list[File]) -> None:
        self.sources[len(self.files)] = source
        self.files += files

    def is_included(self, location: int) -> bool:
        return location >> FILE_SHIFT not in self.sources

    def _written(self, location: int) -> tuple[int, int]:
        """The number of a file, and an offset in it as it is written."""
        number, offset = location >> FILE_SHIFT, location & _OFFSET
        file = self.files[number]
        return number, file.written(offset) if file.insertions else offset

    def position(self, location: int) -> Position:
        position = self._positions.get(location)
        if position is None:
            included_at = self.files[location >> FILE_SHIFT].included_at
            number, offset = self._written(location if included_at is None else included_at)
            position = self._positions[location] = self._position(number, offset)
        return position

    def _position(self, number: int, offset: int) -> Position:
        text = self.files[number].text or b""
        if number not in self._lines:
            lengths = (len(line) + 1 for line in text.split(b"\n"))
            self._lines[number] = list(accumulate(lengths, initial=0)), text.isascii()
        starts, is_ascii = self._lines[number]
        line = bisect_right(starts, offset)
        column = offset - starts[line - 1]
        if not is_ascii:
            column = len(text[offset - column : offset].decode(errors="replace"))
        if not (number or self.original_lines) or number not in self.sources:
            return Position(line, column + 1)
        source = self.sources[number]
        path, shown = self._original(number, line) if self.original_lines else (source.path, line)
        is_plain = (path, shown) == (self.sources[0].path, line)
        return Position(
            line if is_plain else ForeignLine(shown, path, source.lines[line - 1]), column + 1
        )

    def _original(self, number: int, line: int) -> tuple[str, int]:
        if number not in self._markers:
            markers = self._markers[number] = [(0, 1, self.sources[number].path)]
            for at, text in enumerate(self.sources[number].lines, 1):
                if match := _MARKER.match(text):
                    path = re.sub(r"\\(.)", r"\1", match[2]) if match[2] else markers[-1][2]
                    markers.append((at, int(match[1]), path))
        markers = self._markers[number]
        at, first, path = markers[bisect_right(markers, (line,)) - 1]
        return path, first + line - at - 1

    def error(self, message: str, location: int) -> SourceError:
        number, offset = self._written(location)
        file = self.files[number]
        if number not in self.sources and file.included_at is not None:
            line = f":{self._position(number, offset).line}" if file.text else ""
            message += f" (in {file.path}{line})"
        return self.sources[0].error(message, self.position(location))

    def between(self, first: int, end: int) -> bytes:
        (number, start), (other, stop) = self._written(first), self._written(end)
        return (self.files[number].text or b"")[start:stop] if number == other else b""

    def word_at(self, location: int) -> str:
        number, offset = self._written(location)
        match = _WORD.match(self.files[number].text or b"", offset)
        return match[0].decode() if match else ""

    def find(self, pattern: bytes, first: int, end: int) -> list[tuple[int, str]]:
        """The matches of `pattern` between two locations, outside comments and literals."""
        text = _COMMENT_OR_LITERAL.sub(lambda match: b" " * len(match[0]), self.between(first, end))
        return [(first + match.start(), match[0].decode()) for match in re.finditer(pattern, text)]

    def operator(self, left: Node, op: str, right: Node) -> Position:
        """Where the operator between two operands is, or else the macro that has it."""
        between = self.between(left.end, right.first)
        if between.strip() == op.encode():
            return self.position(left.end + between.index(op.encode()))
        found = self.find(re.escape(op.encode()), left.end, right.first)
        is_argument = b"," in between or not between.strip()
        macros = (node.first for node in (right, left) if node.macro is not None)
        return self.position(
            found[-1][0] if found else next(macros, right.first) if is_argument else right.first
        )

    def origin(self, node: Node, form: str = "{}") -> Origin:
        """Its text is on one line. What a macro puts together from its arguments has none."""
        written, end = self.between(node.first, min(node.end, node.first + _LONGEST_TEXT)), node.end
        is_plain = not _NEEDS_CARE.search(written)
        if end - node.first > _LONGEST_TEXT:
            written += "…".encode()
        elif not (is_plain or _is_whole(written, node)):
            # One that starts in the macro's own text stands for all of the call.
            rest = self.between(node.first, node.first + _LONGEST_TEXT)
            written = b"" if node.macro is None else _up_to_closing(rest)
            end = node.first + len(written)
        if not is_plain and _COMMENT_OR_SPLICE.search(written):
            written = _COMMENT_OR_LITERAL.sub(lambda match: match[1] or b" ", written)
        text = b" ".join(written.split()).decode(errors="replace")
        position = self.position(end) if text and not self.is_included(end) else None
        return Origin(
            form.format(text) if text else None, position, (), None, node.macro is not None
        )


def _is_whole(written: bytes, node: Node) -> bool:
    if _MAY_HIDE_BRACKETS.search(written):
        written = _COMMENT_OR_LITERAL.sub(b"0", written)
    if written.count(b"(") != written.count(b")"):
        return False
    joins_arguments = _COMMA_BEFORE_BRACKETS.match(written)
    return node.kind in ("comma", "declaration") or not joins_arguments


def _up_to_closing(text: bytes) -> bytes:
    depth = 0
    for bracket in re.finditer(rb"[()]", text):
        depth += 1 if bracket[0] == b"(" else -1
        if not depth:
            return text[: bracket.end()]
    return b""
