"""What a run knows of a `FILE`. No real file is ever touched."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Stream:
    """The standard streams have no `path`. One that `has_ended` has been read beyond its end.

    `put_back` has what `ungetc` was given.
    """

    is_read: bool
    path: bytes | None = None
    has_ended: bool = False
    put_back: list[int] = field(default_factory=list)
