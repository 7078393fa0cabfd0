"""The work of several solutions together."""

from __future__ import annotations

from collections.abc import Sequence

from dataflow.core.result import Stats


def total(parts: Sequence[Stats]) -> Stats:
    """The rounds are those of the part that took the most."""
    return Stats(
        max(part.rounds for part in parts),
        sum(part.evaluations for part in parts),
        sum(part.widenings for part in parts),
        sum(part.narrowings for part in parts),
    )
