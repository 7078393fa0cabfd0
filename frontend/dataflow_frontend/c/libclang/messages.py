"""What is asked of clang's process, and what it answers. Neither nests, so both can be pickled."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, NamedTuple

from dataflow_frontend.c.syntax import Node, postorder
from dataflow_frontend.c.types import Member, Record

# A row has these, and then the number of the node's children.
_FIELDS = attrgetter(*(each.name for each in fields(Node)[:-1]))


@dataclass(frozen=True)
class Request:
    """`includes` has files to read in place of the disk's. Files are numbered from `number`."""

    path: str
    text: str
    options: tuple[str, ...]
    system_folders: tuple[str, ...]
    includes: Mapping[str, str]
    number: int = 0


class File(NamedTuple):
    """`text` is None for a system header. `included_at` is the location in the main file that
    leads to it. Each of the `insertions` that clang saw in it has its offset there, its length, and
    the offset in `text` that it stands for."""

    path: str
    text: bytes | None
    included_at: int | None = None
    insertions: tuple[tuple[int, int, int], ...] = ()

    def written(self, offset: int) -> int:
        """The offset in `text` for one that clang tells."""
        added = 0
        for start, size, meant in self.insertions:
            if offset < start + size:
                return meant if offset >= start else offset - added
            added += size
        return offset - added


class Note(NamedTuple):
    location: int
    message: str
    caveat: str | None = None


@dataclass
class Answer:
    """With `has_unknown_library`, a header in angle brackets was not found.

    `skipped` are the locations between which `#if` leaves text out, if the file has assertions.
    `faults` counts the functions whose bodies clang refuses. With `has_aliases`, several symbols
    may stand for one thing.
    """

    files: list[File]
    error: Note | None = None
    warnings: list[Note] = field(default_factory=list)
    has_unknown_library: bool = False
    has_aliases: bool = False
    faults: int = 0
    undeclared: set[str] = field(default_factory=set)
    skipped: list[tuple[int, int]] = field(default_factory=list)
    members: list[tuple[Record, list[Member]]] = field(default_factory=list)
    rows: list[tuple[Any, ...]] = field(default_factory=list)

    def add(self, root: Node) -> None:
        self.rows += ((*_FIELDS(node), len(node.children)) for node in postorder(root))

    def trees(self) -> list[Node]:
        """What the file declares and defines outside functions."""
        for record, members in self.members:
            record.members = members
        stack: list[Node] = []
        for row in self.rows:
            node, count = Node(*row), row[-1]
            if count:
                node.children = stack[-count:]
                del stack[-count:]
            else:
                node.children = []
            stack.append(node)
        return stack
