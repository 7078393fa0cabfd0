"""What can be reached in a graph that is given by a function."""

from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def reachable(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The roots and all that they lead to, depth first."""
    found: dict[T, None] = {}
    pending = list(roots)[::-1]
    while pending:
        if (node := pending.pop()) not in found:
            found[node] = None
            pending += reversed(list(successors(node)))
    return found
