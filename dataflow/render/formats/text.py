"""The `table` format: aligned plain text, with colour and wrapping on a terminal only."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from dataflow.render.document import (
    Block,
    Heading,
    Listing,
    Paragraph,
    Table,
    marked_facts,
    measure,
    tone_of,
)
from dataflow.render.formats.wrapping import fit_columns, widest_fact, wrap, wrap_prose
from dataflow_frontend.source import display_width, printable

_ANSI = {"heading": "1", "quiet": "2", "marked": "1;33", "good": "32", "bad": "1;31"}
_GAP = "  "
# One very long cell should not push all the other rows of its column apart.
_WIDEST_PADDED = 90
_NARROWEST_WRAPPED = 12
# A table with more columns than this reads better in parts than squeezed.
_FEW_COLUMNS = 6
_NARROW_PAGE = 80


@dataclass(frozen=True, eq=False, repr=False)
class Terminal:
    """Where text goes. The default is a file or a pipe, for the output of one program."""

    width: int | None = None
    colour: bool = False
    several_files: bool = False

    def paint(self, text: str, tone: str) -> str:
        return f"\x1b[{_ANSI[tone]}m{text}\x1b[0m" if self.colour and tone in _ANSI else text


def write_text(blocks: Iterable[Block], terminal: Terminal) -> Iterator[str]:
    separator = ""
    for block in blocks:
        yield separator
        separator = "\n"
        match block:
            case Heading(text):
                yield terminal.paint(printable(text), "heading") + "\n"
            case Paragraph(text, narrow):
                width = terminal.width or (_NARROW_PAGE if narrow else None)
                for line in wrap_prose(printable(text), width):
                    yield terminal.paint(line, tone_of(text)) + "\n"
            case Listing(lines):
                for line in lines:
                    yield terminal.paint(printable(line), tone_of(line)) + "\n"
            case Table():
                yield from _table(block, terminal)


def _table(table: Table, terminal: Terminal) -> Iterator[str]:
    """Columns that do not fit go into further tables below, without the rows empty there."""
    remaining, columns, numeric = measure(table)
    widths = [max(display_width(printable(cell)) for cell in cells) for cells in columns]
    room = terminal.width or (_NARROW_PAGE if table.narrow else None)
    groups = [[(index, min(width, _WIDEST_PADDED)) for index, width in enumerate(widths)]]
    if room is not None:
        least = _least_widths(columns, widths, room)
        groups = fit_columns(widths, room, len(_GAP), least, table.row_names)
    rows = list(remaining) if len(groups) > 1 else remaining
    for number, group in enumerate(groups):
        layout = [(index, width, numeric[index]) for index, width in group]
        yield "\n" if number else ""
        yield from _lines(table.columns, layout, terminal, room is not None, "heading")
        yield terminal.paint(_GAP.join("─" * width for _, width in group), "quiet") + "\n"
        for row in rows:
            if len(groups) == 1 or any(row[index] for index, _ in group[table.row_names :]):
                yield from _lines(row, layout, terminal, room is not None)


def _least_widths(columns: Sequence[Sequence[str]], widths: Sequence[int], room: int) -> list[int]:
    """A column is wide enough for each of its facts, unless one takes more than half the room."""
    usual = _NARROWEST_WRAPPED if len(widths) <= _FEW_COLUMNS else 2 * _NARROWEST_WRAPPED
    if sum(widths) + len(_GAP) * len(widths) <= room:
        return list(widths)
    return [
        max([usual, *(widest_fact(printable(c), room // 2) for c in set(cells) if len(c) > usual)])
        for cells in columns
    ]


def _lines(
    row: Sequence[str],
    layout: Sequence[tuple[int, int, bool]],
    terminal: Terminal,
    wraps: bool,
    tone: str = "",
) -> Iterator[str]:
    """`layout` has each column's index, its width and whether it is flush right."""
    cells = [wrap(printable(row[index]), width if wraps else None) for index, width, _ in layout]
    for parts in zip_longest(*cells, fillvalue=""):
        pieces = []
        for part, (index, width, right) in zip(parts, layout, strict=True):
            padding = " " * (width - display_width(part)) if len(part) < 2 * width else ""
            painted = _painted(part, row[index], tone, terminal) if terminal.colour else part
            pieces.append(padding + painted if right else painted + padding)
        yield _GAP.join(pieces).rstrip() + "\n"


def _painted(line: str, cell: str, tone: str, terminal: Terminal) -> str:
    if facts := marked_facts(cell):
        between = r"(?:^|(?<=[{(])|(?<=, )|(?<=∧ ))(?:%s)(?=$|[,})]| ∧)"
        pattern = between % "|".join(map(re.escape, sorted(facts, key=len, reverse=True)))
        return re.sub(pattern, lambda fact: terminal.paint(fact[0], "marked"), line)
    return terminal.paint(line, tone or tone_of(cell)) if line else ""
