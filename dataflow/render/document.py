"""Tables and paragraphs, as every text format takes them. All their strings are plain text."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Literal, TypeAlias

Tone: TypeAlias = Literal["plain", "quiet", "marked", "good", "bad"]

_ROWS_MEASURED = 2000


class Toned(str):
    """Text that a format may set off, by colour for one. It has to read as well without.

    `facts` are those in it that are marked one by one. If it tells only part of a value, `whole`
    is all of it, for the formats that can keep that at hand.
    """

    tone: Tone
    facts: Collection[str]
    whole: str | None

    def __new__(
        cls, text: str, tone: Tone = "plain", facts: Collection[str] = (), whole: str | None = None
    ) -> Toned:
        toned = super().__new__(cls, text)
        toned.tone, toned.facts, toned.whole = tone, facts, whole
        return toned


@dataclass(frozen=True, eq=False, repr=False)
class Heading:
    text: str


@dataclass(frozen=True, eq=False, repr=False)
class Paragraph:
    text: str
    narrow: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Listing:
    """Lines whose layout matters, such as a program."""

    lines: Iterable[str]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """`rows` may be a generator, so that a long table is written as it is produced.

    An `aside` only goes with another table, and a format that holds just data leaves it out.
    A table that is too wide goes on below, where its first `row_names` columns stand again. A
    `narrow` one is fitted to 80 columns even in a file.
    """

    columns: Sequence[str]
    rows: Iterable[Sequence[str]]
    aside: bool = False
    row_names: int = 1
    narrow: bool = False


Block: TypeAlias = Heading | Paragraph | Listing | Table


def tone_of(text: str) -> Tone:
    return text.tone if isinstance(text, Toned) else "plain"


def marked_facts(text: str) -> Collection[str]:
    return text.facts if isinstance(text, Toned) else ()


def whole_of(text: str) -> str:
    return text.whole if isinstance(text, Toned) and text.whole is not None else text


def measure(
    table: Table, rows_measured: int | None = None
) -> tuple[Iterator[Sequence[str]], list[tuple[str, ...]], list[bool]]:
    """All rows, the top of each column (its name first), and which columns hold only numbers."""
    rows = iter(table.rows)
    measured = list(islice(rows, rows_measured or _ROWS_MEASURED))
    columns = list(zip(table.columns, *measured, strict=True))
    numeric = [all(c.isdigit() or not c for c in cells[1:]) and any(cells[1:]) for cells in columns]
    return chain(measured, rows), columns, numeric


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
