"""The lines of a program as a reader is shown them, also where they lie in several files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from dataflow_frontend.source import ForeignLine, Linked, Source


class ListedFile(NamedTuple):
    """`lines` has each text under the `line` of a position."""

    path: str
    lines: dict[int, str]


def listed_files(source: Source, wanted: Iterable[int]) -> list[ListedFile]:
    """The files that hold the `wanted` lines. Of one that is not at hand, just those lines."""
    distinct = set(wanted)
    foreign: dict[str, dict[int, str]] = {}
    for line in sorted(line for line in distinct if isinstance(line, ForeignLine)):
        foreign.setdefault(line.path, {})[line] = line.text
    for other in source.others if isinstance(source, Linked) else ():
        whole: dict[int, str] = {
            ForeignLine(number, other.path, text): text for number, text in _numbered(other).items()
        }
        # With --original-lines, a path and its numbers may not be those of the text.
        if other.path in foreign and foreign[other.path].items() <= whole.items():
            foreign[other.path] = whole
    has_own = not foreign or not all(isinstance(line, ForeignLine) for line in distinct)
    own = [ListedFile(source.path, _numbered(source))] if has_own else []
    return [*own, *(ListedFile(*each) for each in foreign.items())]


def _numbered(source: Source) -> dict[int, str]:
    return dict(enumerate(source.text.rstrip("\n").split("\n"), 1))
